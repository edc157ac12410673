import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith } from "../tools/folder.js";
import { watching } from "../tools/live/watching.js";
import { newPage, POLLING } from "./chromium.js";

const MODEL = "param k = 2\nvar y = 0\ny' = k\ntime 0 .. 1\n";

test("the live page follows saves and sliders, and keeps its plot under an error", async () => {
  const path = folderWith({ "m.mol": MODEL });
  const { child, url } = watching(path(), "watch", "m.mol", "--port=0");
  const [address, page] = await Promise.all([url(), newPage()]);
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(address);
  const ticks = page.locator('[aria-label="y-axis tick label"] text');
  const reaches = (top: string) => expect.poll(async () => (await ticks.allTextContents()).at(-1), POLLING).toBe(top);
  await reaches("2");

  await page.getByRole("slider", { name: "k" }).fill("1");
  await reaches("20");
  await expect.poll(() => page.textContent("aside code"), POLLING).toBe("--set k=20");
  await page.getByLabel("value of k").fill("5e2");
  await page.keyboard.press("Enter");
  await reaches("500");

  writeFileSync(path("m.mol"), `${MODEL}output z = yy # <img src=x>\n`);
  await page.getByRole("alert").getByText("5 | output z = yy # <img src=x>").waitFor();
  await page.getByText("last good solve").waitFor();
  await reaches("500");

  writeFileSync(path("m.mol"), MODEL.replace("0 .. 1", "0 .. 2"));
  await reaches("1000");
  expect(await page.getByRole("alert").count()).toBe(0);
  await page.getByLabel("reset k").click();
  await reaches("4");
  await expect.poll(() => page.getByLabel("value of k").inputValue(), POLLING).toBe("2");

  expect(requests.filter((request) => !request.startsWith(address) && !request.startsWith("data:"))).toEqual([]);
  child.kill();
  await page.getByText("Not connected").waitFor();
});
