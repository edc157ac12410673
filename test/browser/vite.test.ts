import { writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import type { Page } from "playwright-core";
import { build, preview, type InlineConfig } from "vite";
import { expect, onTestFinished, test } from "vitest";
import modelc from "../../tools/vite/index.js";
import { modelc as command } from "../support.js";
import { projectWith, serve, TANK } from "../tools/vite/project.js";
import { newPage, POLLING } from "./chromium.js";

const LOOPBACK = { host: "127.0.0.1", port: 0 };
const PAGE = { "app/index.html": '<output></output><script type="module" src="/main.js"></script>' };
const HOT = `
  import { solve } from "modelc/runtime";
  import tank from "./tank.mol";
  const show = (model) => (document.querySelector("output").textContent = solve(model).final.y.toFixed(3));
  show(tank);
  import.meta.hot.accept("./tank.mol", (next) => next && show(next.default));`;

const shown = (page: Page) => expect.poll(() => page.textContent("output"), POLLING);
const overlay = (page: Page) =>
  expect.poll(() => page.locator("vite-error-overlay .message-body").allTextContents(), POLLING);

/** Vite's watcher drops a change that follows another within 50 ms. */
async function save(path: string, text: string) {
  await setTimeout(150);
  writeFileSync(path, text);
}

async function develop(config: InlineConfig) {
  const server = await serve({ ...config, plugins: [modelc({ types: false })], server: LOOPBACK });
  await server.listen();
  const page = await newPage();
  const connected = page.waitForEvent("console", (message) => message.text().includes("connected"));
  await page.goto(server.resolvedUrls?.local[0] ?? "");
  await connected;
  return page;
}

test("a compiled ODE and an imported PDE solve in a built page", async () => {
  const { path, config } = projectWith({
    ...PAGE,
    "app/heat.mol": `domain x in 0 .. pi { points = 401 }; var u(x) = sin(x); u' = diff(u, x, 2); time 0 .. 1
      at x = 0: u = 0
      at x = pi: u = 0`,
    "app/main.js": `
      import { solve } from "modelc/runtime";
      import rober from "./rober/index.js";
      import heat from "./heat.mol";
      const answers = [solve(rober, { rtol: 1e-8 }).at(40).A.toFixed(6), solve(heat).final.u[200].toFixed(4)];
      document.querySelector("output").textContent = answers.join(" ");`,
  });
  expect(command(["compile", "models/testset/rober.mol", "-o", path("app")]).status).toBe(0);
  await build({ ...config, plugins: [modelc({ types: false })] });
  const server = await preview({ ...config, preview: LOOPBACK });
  onTestFinished(() => server.close());
  const page = await newPage();
  await page.goto(server.resolvedUrls?.local[0] ?? "");
  await shown(page).toBe(`0.715827 ${Math.exp(-1).toFixed(4)}`);
});

test("saving a model, its import or its table updates the page in place, and a fault shows over the last answer", async () => {
  const { path, config } = projectWith({ ...PAGE, ...TANK, "app/main.js": HOT });
  const page = await develop(config);
  let loads = 0;
  page.on("load", () => loads++);
  await shown(page).toBe("2.000");
  await save(path("app/tank.mol"), TANK["app/tank.mol"].replace("y = 0", "y = 10"));
  await shown(page).toBe("12.000");
  await save(path("app/flow.csv"), "t,q\n0,3\n1,3\n");
  await shown(page).toBe("13.000");
  await save(path("parts/rate.mol"), "param rate = 2");
  await shown(page).toBe("16.000");
  await save(path("app/flow.csv"), "t,q\n0,3\n1,oops\n2,3\n");
  await overlay(page).toEqual([expect.stringMatching(/flow.csv:3:/)]);
  await shown(page).toBe("16.000");
  await save(path("app/flow.csv"), "t,q\n0,4\n1,4\n");
  await shown(page).toBe("18.000");
  await overlay(page).toEqual([]);
  expect(loads).toBe(0);
});

test("a page whose model is at fault from the start recovers when an import is mended", async () => {
  const { path, config } = projectWith({ ...PAGE, ...TANK, "app/main.js": HOT, "parts/rate.mol": "param rate = two" });
  const page = await develop(config);
  await overlay(page).toEqual([expect.stringContaining("`two` is not declared")]);
  await save(path("parts/rate.mol"), "param rate = 2");
  await shown(page).toBe("4.000");
});
