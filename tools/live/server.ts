import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { OptionError } from "../../runtime/core/errors.js";
import { page, pageFile } from "../plots/html.js";
import type { Session } from "./session.js";
import type { Changes } from "./state.js";

const LOOPBACK = "127.0.0.1";
/** Unless a port is named, the first free one of these is used. */
const PORTS = { first: 5280, count: 20 };
/** In bytes. A request holds only the sliders' values. */
const LARGEST_BODY = 2 ** 16;
/** Any port will do, so that the page also works through a tunnel. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; img-src data:; frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

interface Reply {
  readonly status?: number;
  readonly type?: string;
  readonly body: string;
}

/** Serves the live page, to this machine alone. No request names a file: all that it serves is in memory. */
export async function serve(session: Session, port: number | undefined): Promise<{ server: Server; url: string }> {
  const head = '<link rel="stylesheet" href="style.css">\n<link rel="stylesheet" href="live.css">';
  const files = new Map<string, Reply>([
    ["/", { type: "text/html", body: page("modelc", head, '<script src="live.js"></script>') }],
    ["/live.js", { type: "text/javascript", body: pageFile("live.js") }],
    ["/live.css", { type: "text/css", body: pageFile("live.css") }],
    ["/style.css", { type: "text/css", body: pageFile("style.css") }],
  ]);
  const readers = new Set<() => void>();
  session.listen(() => readers.forEach((send) => send()));

  const replyTo = async (request: IncomingMessage, response: ServerResponse): Promise<Reply | undefined> => {
    const [path, query] = (request.url ?? "").split("?");
    if (!isOwn(request, path)) return { status: 403, body: "This page is served only to itself, as localhost." };
    if (request.method === "POST" && path === "/parameters") return change(session, request);
    if (request.method !== "GET") return { status: 405, body: "That method is not allowed here." };
    if (path === "/events") return void stream(session, response, readers);
    const figure = path === "/figure" ? session.figure(query) : undefined;
    if (figure !== undefined) return { type: "application/json", body: figure };
    return files.get(path) ?? { status: 404, body: "There is no such page." };
  };
  const server = createServer((request, response) => {
    const send = ({ status = 200, type = "text/plain", body }: Reply): unknown =>
      response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(body);
    replyTo(request, response).then(
      (reply) => reply && send(reply),
      () => response.destroy(),
    );
  });
  await listen(server, port);
  return { server, url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/` };
}

/**
 * Whether a request comes from our own page. Other sites can reach loopback too, by DNS rebinding or across origins.
 */
function isOwn({ headers }: IncomingMessage, path: string): boolean {
  const { host = "", origin, "sec-fetch-site": site = "none" } = headers;
  const isFollowedLink = path === "/" && headers["sec-fetch-dest"] === "document";
  return (
    OWN_HOST.test(host) &&
    (origin === undefined || origin === `http://${host}`) &&
    (site === "none" || site === "same-origin" || isFollowedLink)
  );
}

/** Sends each new state as an event. A reader that lags skips to the newest, so nothing piles up for it. */
function stream(session: Session, response: ServerResponse, readers: Set<() => void>): void {
  const send = (): void => {
    if (!response.writableNeedDrain) response.write(`data: ${JSON.stringify(session.state)}\n\n`);
    else if (readers.delete(send))
      response.once("drain", () => {
        readers.add(send);
        send();
      });
  };
  response.writeHead(200, { ...HEADERS, "Content-Type": "text/event-stream" }).write("retry: 500\n");
  response.on("close", () => readers.delete(send));
  readers.add(send);
  send();
}

async function change(session: Session, request: IncomingMessage): Promise<Reply> {
  if (!/^application\/json\b/.test(request.headers["content-type"] ?? "")) return { status: 415, body: "Send JSON." };
  if (!(Number(request.headers["content-length"]) <= LARGEST_BODY))
    return { status: 413, body: `Send at most ${LARGEST_BODY} bytes, and state their number.` };
  const changes: unknown = await json(request).catch(() => undefined);
  if (!isChanges(changes)) return { status: 400, body: "Send an object of names, each with a finite number or null." };
  session.change(changes);
  return { type: "application/json", body: JSON.stringify(session.state) };
}

function isChanges(value: unknown): value is Changes {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject && Object.values(value).every((each) => each === null || Number.isFinite(each));
}

async function listen(server: Server, named: number | undefined): Promise<void> {
  const ports = named === undefined ? [...Array.from({ length: PORTS.count }, (_, k) => PORTS.first + k), 0] : [named];
  let code: string | undefined;
  for (const port of ports) {
    try {
      return void (await once(server.listen(port, LOOPBACK), "listening"));
    } catch (error) {
      ({ code } = error as NodeJS.ErrnoException);
    }
  }
  const cause = code === "EADDRINUSE" ? "it is in use" : code === "EACCES" ? "permission is denied" : code;
  throw new OptionError(`Cannot serve on port ${ports[0]}: ${cause}. Choose another with --port.`);
}
