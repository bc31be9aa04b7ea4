import { readFileSync } from "node:fs";

const BITS = { NET_ADMIN: 12n, NET_RAW: 13n };

/** Whether the runner can hand this capability to a process that it starts. */
export function childrenHave(capability: keyof typeof BITS): boolean {
  const set = process.geteuid?.() === 0 ? /^CapEff:\s*(\w+)/m : /^CapAmb:\s*(\w+)/m;
  const mask = set.exec(readFileSync("/proc/self/status", "utf8"))?.[1] ?? "0";
  return ((BigInt(`0x${mask}`) >> BITS[capability]) & 1n) === 1n;
}
