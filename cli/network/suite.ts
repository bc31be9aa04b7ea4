// The suite that assumes nothing: a test for each cell.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { type Library, SUITE_FILE } from "../../core/lab/request/library.ts";
import type { FolderCell } from "../../core/network-folder/cells.ts";
import type { NetworkFolder } from "../../core/network-folder/network-folder.ts";
import { packagePath } from "../../core/package-files.ts";

export const NETWORK_SUITE = "network";
const LIBRARY = packagePath("cli", "network", "suite", "lib");
/** A cell may have sixteen TRX and thirty-two neighbours. */
const TIMEOUT = "2h";

export function whyNoService({ lockedTrx, isBarred }: FolderCell): string | undefined {
  if (lockedTrx.includes(0)) return "its first TRX is locked";
  return isBarred ? "it is barred" : undefined;
}

export function hasPacketData({ daemons }: NetworkFolder, { gb }: FolderCell): boolean {
  return (
    gb !== undefined &&
    daemons.some(({ role }) => role === "ggsn") &&
    daemons.some(({ role }) => role === "sgsn")
  );
}

export function networkSuite(folder: NetworkFolder): Library {
  const cells = folder.cells.filter((cell) => !whyNoService(cell));
  const timeouts = Object.fromEntries(cells.map(({ bts }) => [bts.label, { timeout: TIMEOUT }]));
  const conf = {
    resources: { modem: [{ times: 3 }] },
    config: { suite: { [NETWORK_SUITE]: timeouts } },
  };
  const files = new Map<string, Uint8Array>([
    [SUITE_FILE, Buffer.from(stringify(conf))],
    ...readdirSync(LIBRARY).map(
      (file) => [join("lib", file), readFileSync(join(LIBRARY, file))] as const,
    ),
    ...cells.map((cell) => [`${cell.bts.label}.ts`, Buffer.from(testOf(folder, cell))] as const),
  ]);
  return {
    suites: new Map([[NETWORK_SUITE, () => ({ location: NETWORK_SUITE, files })]]),
    scenarios: new Map(),
  };
}

function testOf(folder: NetworkFolder, cell: FolderCell): string {
  return `import { test } from "gsmlab";
import { tryCell } from "./lib/cell.ts";

export default test((context) => tryCell(context, "${cell.bts.label}", ${hasPacketData(folder, cell)}));
`;
}
