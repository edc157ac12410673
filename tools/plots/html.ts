import { readFileSync } from "node:fs";
import { builtFile } from "../library/built.js";
import type { Figure } from "./figure.js";
import { escaped } from "./markup.js";
import { packed } from "./packing.js";

/** A file that the build has made from tools/page/. */
export function pageFile(name: string): string {
  return readFileSync(builtFile(`page/${name}`), "utf8");
}

export function page(title: string, head: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escaped(title)}</title>
${head}
</head>
<body>
<noscript>This page draws its plots with JavaScript.</noscript>
${body}
</body>
</html>
`;
}

/** A page that holds a figure and all that draws it, and may load nothing. */
export function html(figure: Figure): string {
  const policy = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";
  return page(
    figure.title,
    `<meta http-equiv="Content-Security-Policy" content="${policy}">\n<style>${pageFile("style.css")}</style>`,
    `<script type="application/json" id="figure">${packed(figure)}</script>\n<script>${pageFile("plot.js")}</script>`,
  );
}
