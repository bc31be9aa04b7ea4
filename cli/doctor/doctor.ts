// `gsmlab doctor`: whether this host can run its pool, and how to mend what it cannot.
import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import { ConfigError } from "../../core/documents/problems.ts";
import type { Entry } from "../../core/resources/pool.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { EXIT } from "../exit.ts";
import { checkAddresses, checkModems } from "./devices.ts";
import { fault, ok, type Finding } from "./finding.ts";
import { checkHost } from "./host.ts";
import { checkPacketData } from "./packet-data.ts";

export interface DoctorOptions extends ConfigOptions {
  readonly node?: string;
}

export async function doctor(options: DoctorOptions): Promise<number> {
  const { entries, findings } = checkConfiguration(options);
  const checks = [checkHost, checkPacketData, checkAddresses, checkModems].map((check) =>
    check(entries),
  );
  findings.push(...(await Promise.all(checks)).flat());
  // Two checks may need the same program.
  for (const { level, text, remedy } of new Map(
    findings.map((each) => [each.text, each]),
  ).values()) {
    console.log(`${level.padEnd(8)}${text}`);
    if (remedy !== undefined) console.log(`        to mend it: ${remedy}`);
  }
  return findings.some(({ level }) => level === "fault") ? EXIT.failed : EXIT.passed;
}

function checkConfiguration(options: DoctorOptions): { entries: Entry[]; findings: Finding[] } {
  const isHere = ({ traits }: Entry): boolean =>
    !options.node || [traits.node ?? options.node].flat().includes(options.node);
  try {
    const configuration = new Configuration(options);
    const { layout } = configuration;
    const inUse = configuration.readLabConfig().pool.entries.filter((e) => e.driven && !e.disabled);
    const findings = [ok(layout?.resources ?? "the embedded lab's pool")];
    if (layout && !options.node) findings.push(checkStateDir(layout.stateDir));
    return { entries: inUse.filter(isHere), findings };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const [first = ""] = error.message.split("\n");
    return { entries: [], findings: [fault(first, "gsmlab validate lists every problem")] };
  }
}

function checkStateDir(stateDir: string): Finding {
  let existing = stateDir;
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    accessSync(existing, constants.W_OK);
    return ok(`state_dir ${stateDir}`);
  } catch {
    return fault(`${existing} is not writable`, `make ${stateDir} writable, or change state_dir`);
  }
}
