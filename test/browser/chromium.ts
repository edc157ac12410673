import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, type Browser } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "chrome.exe"];

export { POLLING } from "../tools/live/watching.js";

function executable() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found =
    process.env.MODELC_CHROMIUM ||
    NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
  if (!found) throw new Error("These tests need Chromium. Put it on the PATH, or its path in MODELC_CHROMIUM.");
  return found;
}

let browser: Promise<Browser> | undefined;

afterAll(async () => {
  await (await browser)?.close();
  browser = undefined;
});

/** A new page, which is closed when the test ends. An uncaught error in it fails the test. */
export async function newPage() {
  browser ??= chromium.launch({ executablePath: executable(), args: ["--disable-gpu", "--disable-quic"] });
  const page = await (await browser).newPage({ viewport: { width: 1280, height: 800 } });
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  return page;
}
