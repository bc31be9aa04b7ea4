// Runs iputils' ping, and reads its output.
import type { Ping } from "../api/index.ts";
import { locate } from "./programs.ts";

export const PING_DEFAULTS = {
  count: 3,
  bytes: 56,
  intervalMs: 1000,
  timeoutMs: 10_000,
  maxLoss: 0,
};

/**
 * One process for each request. A single ping would wait for its last reply only twice as long as
 * for the slowest before, and the air's delay varies by more than that.
 */
const EACH = `count=$1 pause=$2; shift 2
  while :; do "$@" & [ $((count -= 1)) -gt 0 ] || break; sleep "$pause"; done; wait`;
const START_MS = 30_000;
const REPLY = /^\d+ bytes from \S+: icmp_seq=1 ttl=\d+ time=([\d.]+) ms$/gm;
const DAMAGE = /^wrong data byte.*|BAD CHECKSUM|\(truncated\)/m;

export function pingCommand(address: string, settings: typeof PING_DEFAULTS): string[] {
  const { count, bytes, intervalMs, timeoutMs } = settings;
  // ping takes a limit of 0 for none.
  const once = ["-n", "-c", 1, "-s", bytes, "-W", Math.max(timeoutMs, 1) / 1000, "--", address];
  return ["sh", "-c", EACH, "ping", count, intervalMs / 1000, locate("ping"), ...once].map(String);
}

export function longestPingMs({ count, intervalMs, timeoutMs }: typeof PING_DEFAULTS): number {
  return 2 * count * intervalMs + timeoutMs + START_MS;
}

export function summarisePing(output: string, sent: number): Ping {
  const times = Array.from(output.matchAll(REPLY), ([, ms]) => Number(ms));
  if (times.length === 0) return { sent, received: 0 };
  return {
    sent,
    received: times.length,
    minMs: Math.min(...times),
    meanMs: Math.round(times.reduce((sum, ms) => sum + ms) / times.length),
    maxMs: Math.max(...times),
  };
}

export function damageIn(output: string): string | undefined {
  return DAMAGE.exec(output)?.[0];
}
