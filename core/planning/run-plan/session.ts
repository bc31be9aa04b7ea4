// A session is a run of one test, which starts the network and is then held.
import { hasPacketData } from "../../lab/resources/claims.ts";
import type { RunPlan } from "./format.ts";

export const SESSION_TEST = "session.ts";
/** Its wants are one cell and two phones. */
export const SESSION_SUITE = "sms";
/** A saved session's lines take the place of this one. */
export const SESSION_LINES = "  // The session begins here.\n";

const ADDRESSES = { split: 6, packetData: 8 };

/** It starts as much of a network as the resources allow. */
export function sessionTest({ ip_address, bts, modem }: RunPlan["resources"]): string {
  const lines = bts.length > 0 ? networkLines(ip_address.length, bts.length, modem) : [];
  const phones = ["alice", "bob"].slice(0, modem.length);
  if (phones.length > 0) {
    const taken = `await lab.modems(${phones.length})`;
    const value = lines.length > 0 ? `await network.attach(...(${taken}))` : taken;
    lines.push(`const [${phones.join(", ")}] = ${value};`);
  }
  return `import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab }) => {
${lines.map((line) => `  ${line}\n`).join("")}${SESSION_LINES}});
`;
}

function networkLines(
  addresses: number,
  cells: number,
  modems: RunPlan["resources"]["modem"],
): string[] {
  if (addresses === 0) return [];
  const bts = `const cells = [${Array.from({ length: cells }, () => "await lab.bts()").join(", ")}];`;
  if (addresses < ADDRESSES.split) {
    return [
      bts,
      "const network = await lab.nitb();",
      "for (const cell of cells) await network.addBts(cell);",
      "await network.start();",
      "for (const cell of cells) await cell.start();",
      "for (const cell of cells) await network.waitForBts(cell);",
    ];
  }
  const hasPackets = addresses >= ADDRESSES.packetData && modems.some(hasPacketData);
  const options = `{ bts: cells${hasPackets ? ", packetData: true" : ""} }`;
  return [bts, `const network = await lab.startNetwork(${options});`];
}

/** The plan with that test in place of the suite's own. */
export function withSessionTest(plan: RunPlan): RunPlan {
  const files = {
    ...plan.suite.files,
    [SESSION_TEST]: Buffer.from(sessionTest(plan.resources)).toString("base64"),
  };
  const tests = [{ file: SESSION_TEST, selected: true }];
  return { ...plan, suite: { ...plan.suite, files, tests } };
}

/** `:trx` names only the scenarios. */
export function withDefaultSuite(request: string): string {
  return request.startsWith(":") ? SESSION_SUITE + request : request;
}
