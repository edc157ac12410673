import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { textOf } from "../../../docs/pages.js";
import { folderWith } from "../../folder.js";
import { call } from "../../in-process.js";
import { LINE } from "./support.js";

const DATA = "t,y\n0,1\n1,2\n2,2\n3,5\n";
const MODEL = `${LINE}\noutput p[i in 1..2, j in 1..2] = y`;

async function fit(data: string, ...args: string[]) {
  const path = folderWith({ "m.mol": MODEL, "d.csv": data });
  const located = args.map((arg) => (/\.(csv|svg|json)$/.test(arg) ? path(arg) : arg));
  return { path, ...(await call("fit", path("m.mol"), path("d.csv"), "--fit", "a,b", ...located)) };
}

test.each([
  [DATA],
  ["Run 3\n\nZeit (s);Y (mm)\n0;1,0\n1;2\n1,5;\n2;2\n2,5;n/a\n3;5\n"],
  ["time,p[1,2],2*y\n0,1,\n1,2,NA\n2,2,\n3,5"],
  ["t,y,y\n0,1,\n1,,2\n2,2\n3,,5"],
  ["y,Remarks,t\n1,checked,0\n2,,1\n2,valve 2 open,2\n5,,3"],
  [",t,y\n0,0,1\n1,1,2\n2,2,2\n3,3,5"],
  ["t,note,Gauge 1\n0,start,1\n1,,2\n2,,2\n3,end,5", "--column", "gauge 1=y"],
  ["t,y,sigma(y)\n0,1,2\n1,2,2\n2,2,2\n3,5,2\n4,,", "--bounds", "b=:2", "--weight=y=4.444444444"],
])("the line is fitted to %j", async (data, ...args) => {
  const { status, stdout } = await fit(data, "--format=json", ...args);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    format: 1,
    status: "ok",
    params: { b: { value: expect.closeTo(1.2, 4), standardError: expect.closeTo(Math.sqrt(0.18), 6) } },
  });
});

test("the table, the residuals and the plot", async () => {
  const { stdout, stderr, path } = await fit(DATA, "--residuals", "r.csv", "--plot", "p.svg", "--sigma", "2");
  expect(stdout).toMatch(/^b +1\.(2|19999)\d* +0\.894 /m);
  expect(stdout).toMatch(/^b +-0\.802$/m);
  expect(stderr).toContain("fitted to 4 measurements");
  const [heading, first] = readFileSync(path("r.csv"), "utf8").split("\n");
  expect(heading).toBe("t,column,measured,fitted,residual");
  expect(first.split(",").slice(2).map(Number)).toEqual([1, expect.closeTo(0.7, 3), expect.closeTo(0.3, 3)]);
  expect(readFileSync(path("p.svg"), "utf8")).toMatch(/b = 1\.2 ± 0\.89[^]*residuals of y/);
});

test.each([
  ["t,y\n0,1\n1,oops\n2,2", [], 1, "d.csv:3:3"],
  ["t,y\n0,1\n,2\n2,2", [], 1, "d.csv:3:1"],
  ["t,height\n0,1\n1,2", [], 1, 'd.csv:1:3: error[data]: "height" is no quantity'],
  ["0,1\n1,2", [], 1, "no header"],
  ["t,y\n0,0\n1,2", ["--sigma", "5%"], 1, "d.csv:2:3"],
  [DATA, ["--fit", "c"], 2, "--fit:1:1"],
  [DATA, ["--bounds", "a=1"], 2, "k=0:10"],
  [DATA, ["-o", "d.csv"], 2, "would destroy it"],
  [DATA, ["-o", "r.csv", "--residuals", "r.csv"], 2, "a file of its own"],
  ["t,exp(y)\n0,1\n1,50\n2,3000", ["--max-iterations", "1"], 3, "no minimum in 1 iteration"],
  ["t,log(y)\n0,1\n1,2", [], 3, "`log(y)` is not finite at t = 0"],
])("%j with %j ends with status %d", async (data, args, status, words) => {
  const result = await fit(data, ...args);
  expect(result.stderr).toContain(words);
  expect(result.status).toBe(status);
});

test("every option is documented", async () => {
  for (const option of (await call("fit", "--help")).stdout.match(/--(?!help)[a-z-]+/g) ?? [])
    expect(textOf("docs/fitting.md")).toContain(`\`${option}`);
});
