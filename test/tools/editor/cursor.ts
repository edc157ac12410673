import { EditorWorkspace } from "../../../tools/editor/workspace.js";
import { uriOf } from "./client.js";

/** The arguments of a request at the `|` in a text. */
export function atCursor(marked: string, path = "untitled:model") {
  const workspace = new EditorWorkspace();
  return [workspace, workspace.update(uriOf(path), marked.replace("|", "")), marked.indexOf("|")] as const;
}
