// `lab.waitUntil`. Its check is a function of the test, so this one wait runs in the test's process.
import { inspect } from "node:util";
import { Timeout } from "../../../core/waiting/deadline.ts";
import { until, type Wait } from "../../../core/waiting/until.ts";
import { retitle } from "./answer.ts";

const POLL_MS = 100;

/** `site` is an error from the line of the test that called. */
export async function waitUntil(
  args: unknown[],
  site: Error,
  signal: AbortSignal,
): Promise<unknown> {
  const wait = waitOf(args);
  if (!wait) {
    const expected = "a text, a function, and optionally { timeoutMs, seen }";
    throw retitle(site, "UsageError", `Lab.waitUntil takes ${expected}; got ${inspect(args)}`);
  }
  return until(wait, signal).catch((error: unknown) => {
    throw error instanceof Timeout ? retitle(site, error.name, error.message) : error;
  });
}

function waitOf([what, check, options = {}, ...surplus]: unknown[]): Wait<unknown> | undefined {
  if (typeof what !== "string" || typeof check !== "function") return undefined;
  if (typeof options !== "object" || options === null) return undefined;
  const { timeoutMs, seen = () => "", ...unknown }: Record<string, unknown> = { ...options };
  if (surplus.length + Object.keys(unknown).length > 0) return undefined;
  if (timeoutMs !== undefined && !(typeof timeoutMs === "number" && timeoutMs >= 0))
    return undefined;
  if (typeof seen !== "function") return undefined;
  return {
    what,
    timeoutMs,
    pollMs: POLL_MS,
    check: async () => (await check()) || undefined,
    seen: async () => String(await seen()),
  };
}
