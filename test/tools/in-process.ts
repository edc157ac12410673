import { vi } from "vitest";
import { execute } from "../../tools/cli/program.js";

/** Calls the command line from its source, without the cost of a process. */
export async function call(...args: string[]) {
  const output = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text, done) => {
      output[name] += text;
      if (typeof done === "function") (done as () => void)();
      return true;
    }),
  );
  try {
    return { status: await execute(args), ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
