import { exec } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "../support.js";

export const TSC = join(ROOT, "node_modules/typescript/bin/tsc");

/** A user's strictest settings: the package's declarations are checked too, and Node's types are absent. */
export const STRICT = {
  strict: true,
  skipLibCheck: false,
  types: [],
  target: "ES2022",
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
};

/** Runs a shell line that must succeed, and returns its output. npm keeps to its cache where it can. */
export function shell(line: string, cwd: string) {
  // Under a git hook, these would point git at the project's own repository.
  const outer = Object.entries(process.env).filter(
    ([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR)$/.test(name),
  );
  const quiet = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
  const env = { ...Object.fromEntries(outer), ...quiet, npm_config_update_notifier: "false" };
  return new Promise<string>((resolve, reject) =>
    exec(line, { cwd, env }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    ),
  );
}
