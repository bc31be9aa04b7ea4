// All that a run depends on besides its plan. What is learnt of a build holds only while this does.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { release } from "node:os";
import { delimiter, join } from "node:path";
import { codePath, packagePath } from "../../../core/package-files.ts";
import { findOnPath } from "../../../runner-image/host/builds/programs.ts";
import { hashesOf } from "../../trial/contents.ts";

const OWN_CODE = ["cli", "core", "gsm", "runner-image", "virtual-lab"];
const TOOLS = ["tshark", "tcpdump", "ofonod", "dbus-daemon", "python3", "iperf3", "ping"];
/** These change with what a wrapper script may start, or a trial may load. */
const INVENTORIES = ["/etc/ld.so.cache", "/var/lib/dpkg/status"];

/** Without a trial, the build is the installed one. A trial falls back on that too. */
export async function circumstancesOf(trial: string | undefined): Promise<string> {
  const programs = installedPrograms();
  const installed = [...programs, ...(await librariesOf(programs)), ...INVENTORIES];
  return digestOf([
    trial === undefined ? [] : [...(await hashesOf(trial))].map(String).sort(),
    installed.map(stampOf),
    [...OWN_CODE.map((name) => codePath(name)), packagePath("templates")].map(contentOf),
    [process.version, release(), existsSync("/proc/net/sctp"), process.env.TZ, process.env.LANG],
  ]);
}

export function digestOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex");
}

function installedPrograms(): string[] {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
  const names = folders.flatMap((folder) => (existsSync(folder) ? readdirSync(folder) : []));
  const daemons = new Set(names.filter((name) => name.startsWith("osmo-")).sort());
  return [...daemons, ...TOOLS].flatMap((name) => findOnPath(name) ?? []);
}

async function librariesOf(programs: readonly string[]): Promise<string[]> {
  const { execa } = await import("execa");
  // It fails for a script, and goes on.
  const { stdout } = await execa("ldd", programs, { reject: false });
  return [...new Set(stdout.match(/(?<==> )\/\S+/g))].sort();
}

/** No file gets another content without another time of change. Some of these are huge. */
function stampOf(path: string): unknown {
  const stats = statSync(path, { throwIfNoEntry: false });
  return [path, stats?.ino, stats?.size, stats?.ctimeMs];
}

function contentOf(folder: string): string {
  const hash = createHash("sha256");
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
    const path = join(folder, name);
    if (statSync(path).isFile()) hash.update(`${name}\0`).update(readFileSync(path));
  }
  return hash.digest("hex");
}
