import { once } from "node:events";
import type { Redis, RedisOptions } from "ioredis";
import { OptionError } from "../../../runtime/core/errors.js";

const CONNECT_SECONDS = 5;
const RETRY_MILLISECONDS = 250;

const PROBLEMS: Readonly<Record<string, string>> = {
  ECONNREFUSED: "nothing listens there",
  ENOTFOUND: "there is no such host",
  EAI_AGAIN: "its name cannot be looked up",
  ECONNRESET: "it closed the connection",
  ABORT_ERR: `it did not answer within ${CONNECT_SECONDS} s`,
};

export interface Connection {
  readonly bullmq: typeof import("bullmq");
  /** Once it has been made, it reconnects by itself for as long as it is open. */
  readonly redis: Redis;
  /** The address without its password, for messages. */
  readonly place: string;
}

/** Loads the optional packages and connects, or says promptly why not. */
export async function connect(address: string, options: RedisOptions): Promise<Connection> {
  const place = placeOf(address);
  const [bullmq, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new OptionError("A queue needs two optional packages. Add them beside modelc: npm install bullmq ioredis");
  });
  const redis = new Redis(address, { ...options, retryStrategy: () => RETRY_MILLISECONDS, disconnectTimeout: 0 });
  // Whoever uses the connection learns of its loss from its status, and from commands that fail.
  redis.on("error", () => undefined);
  try {
    await once(redis, "ready", { signal: AbortSignal.timeout(1000 * CONNECT_SECONDS) });
    return { bullmq, redis, place };
  } catch (error) {
    redis.disconnect();
    throw new OptionError(
      `Cannot use Redis at ${place}: ${problemOf(error)}. Check the address, and that it is running.`,
    );
  }
}

export function problemOf(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return PROBLEMS[code] ?? message.replace(/\.?\s*$/, "");
}

function placeOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url && /^rediss?:$/.test(url.protocol) && url.hostname !== "" && /^\/?\d*$/.test(url.pathname + url.search))
    return `${url.protocol}//${url.host}${url.pathname}`;
  throw new OptionError(
    "Write the queue's address as redis://host:port, or in full as redis://user:password@host:port/database; rediss:// is with TLS.",
  );
}
