import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request, type OutgoingHttpHeaders } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { Parameters } from "../../../tools/live/parameters.js";
import { serve } from "../../../tools/live/server.js";
import { Session } from "../../../tools/live/session.js";
import { compiled, expectNear } from "../../support.js";
import { BLOW_UP, DECAY, folderWith } from "../folder.js";
import { POLLING } from "./watching.js";

const ENDLESS = "param w = 1e3\nvar x = 1, v = 0\nx' = v\nv' = -w^2 * x\ntime 0 .. 1e4";
/** Its output is so costly that the first step takes minutes. */
const STUCK = `var y[1..1000] = 1\nfor i in 1..1000: y[i]' = 1\noutput s = sum(sin(y[i] * j) for i in 1..1000, j in 1..90000)\ntime 0 .. 1`;

function opened() {
  const file = folderWith({})("m.mol");
  const session = new Session(
    file,
    { set: [], print: [] },
    { options: {}, isChosen: false, results: "json", figure: true },
  );
  onTestFinished(() => session.close());
  const results: { values: Record<string, number[]> }[] = [];
  session.listen(({ answer }) => answer?.results && results.push(JSON.parse(answer.results.join(""))));
  const save = (next: string) => {
    writeFileSync(file, next);
    session.rebuild();
  };
  const settled = async () => {
    await expect.poll(() => session.state.progress, POLLING).toBeUndefined();
    return results.at(-1)?.values.y?.at(-1);
  };
  return { session, results, save, settled };
}

test("a save cancels a solve, whether that takes many steps or hangs in one, and its results never come", async () => {
  const { session, results, save, settled } = opened();
  save(ENDLESS);
  await expect.poll(() => session.state.progress, POLLING).toBeGreaterThan(0);
  save(STUCK);
  expect(session.state.problems).toEqual([]);
  await expect.poll(() => session.state.parameters, POLLING).toEqual([]);
  for (const k of [5, 4, 3, 2]) save(DECAY.replace("k = 1", `k = ${k}`));
  expectNear(await settled(), Math.exp(-2), 1e-6);
  expect(results).toHaveLength(1);
});

test("sliders outlast saves and errors, until the file changes that value; the last good figure stays", async () => {
  const { session, save, settled } = opened();
  const model = "param a = 1, k = 2 * a\nvar y = 1\ny' = -k * y\ntime 0 .. 1\n";
  save(model);
  await settled();
  session.change({ a: 1.5, nothing: 3 });
  expectNear(await settled(), Math.exp(-3), 1e-6);
  expect(session.state.parameters).toMatchObject([
    { name: "a", value: 1.5, base: 1, isSet: true },
    { name: "k", value: 3, base: 2, isSet: false },
  ]);

  const { good } = session.state.figures;
  save(`${model}z = (`);
  expect([session.state.figures.good, session.state.problems[0].text]).toEqual([
    good,
    expect.stringContaining("5 | z = ("),
  ]);
  save(`param a = 1\n${BLOW_UP}`);
  await settled();
  expect(session.state.figures).toEqual({ good, failed: expect.any(String) });
  expect(session.state.problems[0].text).toContain("2 | var y = 1");

  save(model.replace("y = 1", "y = 2"));
  expectNear(await settled(), 2 * Math.exp(-3), 1e-6);
  save(model.replace("a = 1", "a = 0.5"));
  expectNear(await settled(), Math.exp(-1), 1e-6);
  expect(session.state).toMatchObject({ problems: [], parameters: [{ isSet: false }, { isSet: false }] });
});

test("an array has a slider for each element, or one factor if it is long", () => {
  const model = compiled(`param a = 1, m[i in 1..2, j in 0..1] = a * (i + j), w[i in 1..40] = i\n${DECAY}`);
  const moved = { a: [10, 1], "m[2,0]": [7, 2], "w ×": [2, 1] };
  const overrides = new Map(Object.entries(moved).map(([name, [value, base]]) => [name, { value, base }]));
  const parameters = new Parameters(model, undefined, overrides);
  expect(
    parameters
      .list()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(["a", "k", "m[1,0]", "m[1,1]", "m[2,0]", "m[2,1]", "w ×"]);
  expect(parameters.option()).toEqual({
    a: 10,
    m: [
      [10, 20],
      [7, 30],
    ],
    w: Array.from({ length: 40 }, (_, k) => 2 * (k + 1)),
  });
});

test("the server answers only its own page, on loopback, with its own files", async () => {
  const { session, save, settled } = opened();
  save(DECAY);
  await settled();
  const { server, url } = await serve(session, 0);
  onTestFinished(() => void server.close().closeAllConnections());
  const { port, origin } = new URL(url);
  expect(server.address()).toMatchObject({ address: "127.0.0.1" });
  await expect(serve(session, Number(port))).rejects.toThrow("it is in use. Choose another with --port.");

  /** Every request goes to that server, whatever its headers claim. */
  const statusOf = async (path: string, headers: OutgoingHttpHeaders = {}, body?: string) => {
    const method = body === undefined ? "GET" : "POST";
    const [response] = await once(request({ host: "127.0.0.1", port, path, method, headers }).end(body), "response");
    await text(response);
    return response.statusCode;
  };
  const figure = `/figure?${session.state.figures.good}`;
  for (const path of ["/", "/live.js", figure]) expect(await statusOf(path, { host: `localhost:${port}` })).toBe(200);
  for (const path of ["/m.mol", "/../package.json", "/%2e%2e/cli.js", "/plot.js", "/figure?old", "//", "/%"])
    expect(await statusOf(path), path).toBe(404);

  const json = { "content-type": "application/json" };
  for (const headers of [
    { host: `other.test:${port}` },
    { host: "localhost.other.test" },
    { origin: "http://other.test" },
    { origin: "http://127.0.0.1" },
    { origin: "null" },
    { "sec-fetch-site": "cross-site" },
  ]) {
    for (const path of [figure, "/events"]) expect(await statusOf(path, headers)).toBe(403);
    expect(await statusOf("/parameters", { ...json, ...headers }, '{"k":2}')).toBe(403);
  }
  expect(await statusOf("/parameters", { "content-type": "text/plain" }, '{"k":2}')).toBe(415);
  expect(await statusOf("/parameters", json, `{"k":2${" ".repeat(70_000)}}`)).toBe(413);
  for (const body of ["{", "[]", "null", '{"k":"2"}', '{"k":1e999}'])
    expect(await statusOf("/parameters", json, body)).toBe(400);
  expect(session.state.parameters[0].isSet).toBe(false);

  expect(await statusOf("/parameters", { ...json, origin }, '{"k":2}')).toBe(200);
  expectNear(await settled(), Math.exp(-2), 1e-6);
});
