// A session is a run of one test, which starts the network and is then held.
import { hasPacketData } from "../../lab/resources/claims.ts";
import type { RunPlan } from "./format.ts";

export const SESSION_TEST = "session.ts";
/** Its wants are one cell and two phones. */
export const SESSION_SUITE = "sms";
/** A saved session's lines take the place of this one. */
export const SESSION_LINES = "  // The session begins here.\n";

const ADDRESSES = { split: 6, packetData: 8 };

/** The network that a session starts. */
export interface Extent {
  cells: number;
  packetData: boolean;
  /** Its daemons share one address. */
  isInOneBox?: boolean;
}

/** As much as the resources allow. */
function extentOf({ ip_address: { length }, bts, modem }: RunPlan["resources"]): Extent {
  return {
    cells: length > 0 ? bts.length : 0,
    packetData: length >= ADDRESSES.packetData && modem.some(hasPacketData),
    isInOneBox: length < ADDRESSES.split,
  };
}

export function sessionTest(resources: RunPlan["resources"], extent = extentOf(resources)): string {
  const lines = extent.cells > 0 ? networkLines(extent) : [];
  const phones = ["alice", "bob"].slice(0, resources.modem.length);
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

function networkLines({ cells, packetData, isInOneBox }: Extent): string[] {
  const bts = `const cells = [${Array.from({ length: cells }, () => "await lab.bts()").join(", ")}];`;
  if (isInOneBox) {
    return [
      bts,
      "const network = await lab.nitb();",
      "for (const cell of cells) await network.addBts(cell);",
      "await network.start();",
      "for (const cell of cells) await cell.start();",
      "for (const cell of cells) await network.waitForBts(cell);",
    ];
  }
  const options = `{ bts: cells${packetData ? ", packetData: true" : ""} }`;
  return [bts, `const network = await lab.startNetwork(${options});`];
}

/** The plan with that test in place of the suite's own. */
export function withSessionTest(plan: RunPlan, extent?: Extent): RunPlan {
  const files = {
    ...plan.suite.files,
    [SESSION_TEST]: Buffer.from(sessionTest(plan.resources, extent)).toString("base64"),
  };
  const tests = [{ file: SESSION_TEST, selected: true }];
  return { ...plan, suite: { ...plan.suite, files, tests } };
}

/** `:trx` names only the scenarios. */
export function withDefaultSuite(request: string): string {
  return request.startsWith(":") ? SESSION_SUITE + request : request;
}
