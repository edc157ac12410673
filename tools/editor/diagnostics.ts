import type { Connection } from "vscode-languageserver";
import { stampOf } from "../files/file-stamp.js";
import { Checker, type Checked } from "./checker.js";
import type { Document } from "./document.js";
import { failureMarkers, markersFor, type Markers } from "./markers.js";
import { identityOf } from "./reader.js";
import type { EditorWorkspace } from "./workspace.js";

/** A check starts after this long a pause in typing. */
const PAUSE_MS = 100;
/** Files that are not open are polled, since not every editor reports their changes, nor those outside its folder. */
const POLL_MS = 500;

type Result = Omit<Checked, "diagnostics"> & { readonly markers: Markers };

/** Keeps the editor's diagnostics up to date, for each open file and all that it reads. */
export class Diagnostics {
  private readonly checker = new Checker();
  /** These three are keyed by the URI of an open file. */
  private readonly results = new Map<string, Result>();
  private readonly outdated = new Set<string>();
  private running: string | undefined;
  private pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly workspace: EditorWorkspace,
    private readonly connection: Connection,
  ) {
    setInterval(() => this.poll(), POLL_MS).unref();
  }

  /** A file was opened, edited or closed. */
  changed({ uri, path }: Document): void {
    const identity = identityOf(path);
    this.outdate(uri);
    for (const [other, { dependencies }] of this.results) if (dependencies.includes(identity)) this.outdate(other);
    // What the running check reads is not known yet.
    if (this.running !== undefined) this.outdate(this.running);
  }

  private poll(): void {
    for (const [uri, { stamps }] of this.results) {
      if (uri === this.running || this.outdated.has(uri)) continue;
      if ([...stamps].some(([path, stamp]) => stampOf(path) !== stamp)) this.outdate(uri);
    }
  }

  private outdate(uri: string): void {
    this.outdated.add(uri);
    if (uri === this.running) this.checker.abandon();
    clearTimeout(this.pause);
    this.pause = setTimeout(() => void this.checkNext(), PAUSE_MS);
  }

  private async checkNext(): Promise<void> {
    const [uri] = this.outdated;
    if (uri === undefined || this.running !== undefined) return;
    this.outdated.delete(uri);
    const document = this.workspace.open.get(uri);
    this.running = uri;
    const result = document && (await this.check(document));
    this.running = undefined;
    if (!this.outdated.has(uri)) this.publish(uri, result);
    void this.checkNext();
  }

  private async check(document: Document): Promise<Result | undefined> {
    try {
      const checked = await this.checker.check({ path: document.path, buffers: this.workspace.buffers() });
      return checked && { ...checked, markers: markersFor(this.workspace, document, checked.diagnostics) };
    } catch (error) {
      const { dependencies = [] } = this.results.get(document.uri) ?? {};
      return { dependencies, stamps: new Map(), markers: failureMarkers(document, error) };
    }
  }

  /** Replaces what one file's check found. Several open models may find the same fault in a file that they import. */
  private publish(model: string, result: Result | undefined): void {
    const touched = new Set([
      model,
      ...(this.results.get(model)?.markers.keys() ?? []),
      ...(result?.markers.keys() ?? []),
    ]);
    if (result) this.results.set(model, result);
    else this.results.delete(model);
    for (const uri of touched) {
      const all = [...this.results.values()].flatMap(({ markers }) => markers.get(uri) ?? []);
      const diagnostics = [...new Map(all.map((marker) => [JSON.stringify(marker), marker])).values()];
      void this.connection.sendDiagnostics({ uri, diagnostics });
    }
  }
}
