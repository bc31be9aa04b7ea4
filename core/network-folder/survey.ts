// Finds the files in a network's folder, and tells whose configuration each is.
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { ConfigNode } from "../../gsm/rules/configuration.ts";
import { Problems, refuse } from "../documents/problems.ts";
import { decode, orRefuse, readSource } from "../documents/source.ts";
import { DAEMONS } from "../lab/resources/daemons.ts";

export const ROLES = ["stp", "hlr", "mgw", "msc", "bsc", "sgsn", "ggsn"] as const;
export type Role = (typeof ROLES)[number];

export interface ConfigFile {
  role: Role;
  /** As the user names it. A stand-in's is no path. */
  path: string;
  content: Buffer;
  root: ConfigNode;
  isStandIn?: boolean;
}

export interface Unused {
  path: string;
  why: string;
}

export interface Survey {
  configs: ConfigFile[];
  databases: string[];
  unused: Unused[];
}

const DEEPEST = 3;
const NOT_ITS_OWN = /^(\.|gsmlab-runs$|lost\+found$)/;
const BACKUP = /(~|\.(bak|old|orig|rej|save?|sw[op]|dpkg-\w+|ucf-\w+|rpm\w+))$|^#.*#$/i;
const CONFIG = /\.(cfg|conf)$/i;
const DATABASE = /\.(db|sqlite3?)$/i;
const RADIO = "software plays each BTS, with its PCU and transceiver";
/** By what follows `osmo-` in a file's name. */
const PLAYED: Record<string, string> = {
  bts: RADIO,
  pcu: RADIO,
  trx: RADIO,
  sip: "the runner plays the PBX",
};

export function surveyFolder(folder: string): Survey {
  if (!orRefuse(folder, () => statSync(folder)).isDirectory())
    refuse({ file: folder }, "expected a folder with files such as osmo-bsc.cfg and osmo-msc.cfg");
  const survey: Survey = { configs: [], databases: [], unused: [] };
  const problems = new Problems();
  for (const path of filesIn(folder, 1)) {
    if (DATABASE.test(path)) survey.databases.push(path);
    if (DATABASE.test(path.replace(/-(wal|shm|journal)$/, ""))) continue;
    const placed = problems.attempt(() => place(path));
    if (typeof placed === "string") survey.unused.push({ path, why: placed });
    else if (placed) survey.configs.push(placed);
  }
  problems.throwIfAny();
  return survey;
}

/** For a message about a folder that was given as something else. */
export function hintAtNetwork(folder: string): string {
  const hasFiles = ["bsc", "msc"].some((role) => existsSync(join(folder, `osmo-${role}.cfg`)));
  return hasFiles ? `. It has a network's own files: to test those, give it with --network` : "";
}

export function configOf(role: Role, path: string, content: Buffer): ConfigFile {
  const root = ConfigNode.parse(decode({ name: path, content }).split("\n"));
  return { role, path, content, root };
}

export function hasUsualName({ role, path }: ConfigFile): boolean {
  return basename(path) === `${DAEMONS[role].program}.cfg`;
}

function filesIn(folder: string, depth: number): string[] {
  const names = orRefuse(folder, () => readdirSync(folder)).filter(
    (name) => !NOT_ITS_OWN.test(name),
  );
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    const stats = orRefuse(path, () => statSync(path, { throwIfNoEntry: false }));
    return stats?.isDirectory() && depth < DEEPEST ? filesIn(path, depth + 1) : path;
  });
}

/** Gives the reason, if no run uses the file. */
function place(path: string): ConfigFile | string {
  const name = basename(path).toLowerCase();
  if (BACKUP.test(name)) return "a backup";
  if (!CONFIG.test(name)) return "not named *.cfg";
  if (!statSync(path, { throwIfNoEntry: false })) return "a link that leads nowhere";
  const [, program] = /^osmo[-_]?([a-z\d]+)/.exec(name) ?? [];
  const named = ROLES.find((role) => program?.startsWith(role));
  if (program && !named) return PLAYED[program] ?? `gsmlab does not run osmo-${program}`;
  const content = Buffer.from(readSource(path).content);
  const { root } = configOf("msc", path, content);
  const role = named ?? roleByContent(root);
  if (role === "ggsn" && /^\s*gtpu-mode kernel-gtp/m.test(content.toString()))
    return "it would load the kernel's GTP module on this host";
  if (role) return { role, path, content, root };
  return whyNoDaemon(path, root);
}

function whyNoDaemon(path: string, root: ConfigNode): string {
  if (root.has("nitb")) return "osmo-nitb is not run from a folder";
  if (["phy 0", "pcu", "trx"].some((heading) => root.has(heading))) return RADIO;
  if (!root.has("line vty") && root.all("log").length === 0) return "no Osmocom daemon's";
  const example = "name it as in osmo-mgw-site1.cfg, or move it away";
  return refuse({ file: path }, `neither its name nor its sections tell whose it is: ${example}`);
}

function roleByContent(root: ConfigNode): Role | undefined {
  const signs: Record<Role, boolean> = {
    bsc: root.child("network").has("bts 0") && !root.has("nitb"),
    msc: root.has("msc"),
    sgsn: root.has("sgsn"),
    ggsn: root.all("ggsn").length > 0,
    mgw: root.has("mgcp"),
    hlr: root.has("hlr") && !root.has("network"),
    stp: root.each("cs7 instance").some(([, node]) => node.all("listen").length > 0),
  };
  const [role, ...others] = ROLES.filter((each) => signs[each]);
  return others.length === 0 ? role : undefined;
}
