import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import type { Figure } from "../../tools/plots/figure.js";
import { writePlot } from "../../tools/plots/render.js";
import { folderWith } from "../tools/folder.js";
import { newPage, POLLING } from "./chromium.js";

async function opened(figure: Figure) {
  const file = folderWith({})("plot.html");
  await writePlot(figure, file);
  const page = await newPage();
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  return { page, requests };
}

test("a page draws with nothing but itself, keeps names as text, and answers the pointer", async () => {
  const name = "</script><b>&";
  const x = [0, 1, 2, 3, 4];
  const traces = [
    { name, x, y: [7, 7, 7, 7, 7] },
    { name: "wide", x, y: [0, 14, 14, 14, 0] },
  ];
  const { page, requests } = await opened({ title: name, panels: [{ x: { label: "t" }, y: { label: name }, traces }] });
  expect([await page.title(), await page.textContent("h1"), await page.locator("b").count()]).toEqual([name, name, 0]);
  expect(requests.filter((url) => !url.startsWith("data:"))).toEqual([page.url()]);

  const lines = page.locator('[aria-label="line"] path');
  const box = await page.locator("figure svg > rect").boundingBox();
  const middle = [box.x + box.width / 2, box.y + box.height / 2] as const;
  await page.mouse.move(...middle);
  await expect.poll(() => page.textContent(".tip"), POLLING).toBe(`${name}: 7\nt = 2`);

  await page.click('[data-trace="wide"]');
  await expect.poll(() => lines.count(), POLLING).toBe(1);

  const ticks = () => page.locator('[aria-label="x-axis tick label"] text').allTextContents();
  await page.mouse.move(...middle);
  await page.mouse.down();
  await page.mouse.move(box.x + 0.76 * box.width, middle[1]);
  await page.mouse.up();
  await expect.poll(async () => (await ticks()).at(-1), POLLING).toBe("3");
  await page.click("text=zoom out");
  await expect.poll(async () => (await ticks()).at(-1), POLLING).toBe("4");
});

test("the time slider moves a map through its frames", async () => {
  const frames = [1, 2, 3].map((value) => [value, value, value, value]);
  const map = { title: "u", x: { label: "x" }, y: { label: "y" }, columns: [0, 1], rows: [0, 1], frames };
  const { page } = await opened({ title: "", times: [0, 0.5, 1], panels: [map] });
  const reading = async () => {
    await page.mouse.move(300, 300);
    await page.mouse.move(301, 300);
    return (await page.textContent(".tip"))?.split("\n")[0];
  };
  await expect.poll(reading, POLLING).toBe("3");
  await page.getByRole("slider").fill("1");
  await expect.poll(reading, POLLING).toBe("2");
  expect(await page.textContent("output")).toBe("t = 0.5");
});
