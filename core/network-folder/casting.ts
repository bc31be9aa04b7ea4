// Decides which file each daemon runs on, who stands in for one that has none, and who links to whom.
import { basename, dirname } from "node:path";
import { formatProblem, refuse } from "../documents/problems.ts";
import { DAEMONS } from "../lab/resources/daemons.ts";
import {
  type Endpoint,
  gbLinkOf,
  isLoopback,
  linksOf,
  listenersOf,
  packetCellsOf,
  reaches,
} from "./endpoints.ts";
import { standInFor } from "./stand-ins.ts";
import { type ConfigFile, hasUsualName, type Role, type Unused } from "./survey.ts";

export interface Cast {
  files: ConfigFile[];
  links: { link: Endpoint; listener: Endpoint }[];
  /** Links that lead nowhere, each as a sentence. */
  faults: string[];
  unused: Unused[];
}

const TITLES: Partial<Record<Role, string>> = { mgw: "MGW", hlr: "HLR", stp: "STP", sgsn: "SGSN" };

export function castFiles(folder: string, configs: readonly ConfigFile[]): Cast {
  const cast: Cast = { files: [], links: [], faults: [], unused: [] };
  for (const role of ["stp", "hlr", "msc", "bsc", "sgsn", "ggsn"] as const) {
    const [chosen, ...others] = chooseOne(
      folder,
      configs.filter((file) => file.role === role),
    );
    if (!chosen && (role === "msc" || role === "bsc"))
      refuse(
        { file: folder },
        `has no file for osmo-${role}: expected one such as osmo-${role}.cfg`,
      );
    if (chosen) cast.files.push(chosen);
    for (const { path } of others)
      cast.unused.push({ path, why: `${chosen?.path} is used instead` });
  }
  const gateways = configs.filter(({ role }) => role === "mgw");
  const bsc = cast.files.find(({ role }) => role === "bsc");
  const gbLinks = bsc ? packetCellsOf(bsc).map((cell) => gbLinkOf(bsc, cell)) : [];
  const links = cast.files.flatMap(linksOf).filter(({ role }) => role !== "ggsn" || gbLinks[0]);
  const hasSgsn = cast.files.some(({ role }) => role === "sgsn");
  const open = [...links, ...(hasSgsn ? gbLinks : [])].filter(
    (link) => !join(cast, link, link.role === "mgw" ? gateways : cast.files),
  );
  for (const link of open) joinStandIn(cast, link, [...new Set([...cast.files, ...gateways])]);
  for (const { path } of gateways.filter((file) => !cast.files.includes(file)))
    cast.unused.push({ path, why: "neither the MSC nor the BSC uses this MGW" });
  return cast;
}

export function placeOf({ file, line }: Pick<Endpoint, "file" | "line">): string {
  return line === undefined ? file.path : `${file.path}:${line}`;
}

/** The chosen one comes first. */
function chooseOne(folder: string, files: ConfigFile[]): ConfigFile[] {
  const isOnTop = ({ path }: ConfigFile): boolean => dirname(path) === folder;
  const [first, second] = narrowed(files, [isOnTop, hasUsualName]);
  if (!first) return [];
  if (!second) return [first, ...files.filter((file) => file !== first)];
  const { program } = DAEMONS[first.role];
  return refuse(
    { file: second.path },
    `is a second file for ${program}, beside ${first.path}, and a run has one ${program}: ` +
      `move one away, or put the one to use into ${folder} as ${program}.cfg`,
  );
}

/** Each preference that some meet rules the others out. */
function narrowed<T>(candidates: T[], preferences: ((candidate: T) => boolean)[]): T[] {
  return preferences.reduce((left, isPreferred) => {
    const preferred = left.filter(isPreferred);
    return preferred.length > 0 ? preferred : left;
  }, candidates);
}

/** Says whether one of these files has a listener that the link reaches. */
function join(cast: Cast, link: Endpoint, files: readonly ConfigFile[]): boolean {
  const heard = files
    .filter(({ role }) => role === link.role)
    .flatMap((file) => listenersOf(file).find((listener) => reaches(link, listener)) ?? []);
  const isBeside = ({ file }: Endpoint): boolean => dirname(file.path) === dirname(link.file.path);
  const isAtAddress = ({ file, addresses }: Endpoint): boolean =>
    [...addresses, file.root.child("mgcp").text("rtp bind-ip")].includes(link.addresses[0]);
  const [listener, second] = narrowed(heard, [
    ...(link.addresses.some(isLoopback) ? [isBeside, isAtAddress] : [isAtAddress, isBeside]),
    ({ file }) => basename(file.path).includes(link.file.role),
    ({ file }) => hasUsualName(file),
  ]);
  if (!listener) return false;
  if (second) {
    refuse(
      { file: link.file.path, line: link.line },
      `both ${listener.file.path} and ${second.file.path} would answer at ${addressOf(link)}: ` +
        `put each host's files into a folder of their own, or name the one for this daemon osmo-mgw-${link.file.role}.cfg`,
    );
  }
  if (!cast.files.includes(listener.file)) cast.files.push(listener.file);
  cast.links.push({ link, listener });
  return true;
}

/** If the folder has a file that the link may be meant to reach, it is a fault instead. */
function joinStandIn(cast: Cast, link: Endpoint, files: readonly ConfigFile[]): void {
  if (join(cast, link, files)) return;
  const peers = files.filter(({ role }) => role === link.role);
  const isOnItsHost = (file: ConfigFile): boolean =>
    listenersOf(file).some((each) => reaches({ ...link, port: each.port }, each)) ||
    link.addresses.some(isLoopback);
  const meant = peers.filter(
    (file) =>
      link.role !== "mgw" || (!file.isStandIn && (!cast.files.includes(file) || isOnItsHost(file))),
  );
  if (meant.length === 0) return void join(cast, link, [standInFor(link)]);
  const places = meant
    .flatMap(listenersOf)
    .map((each) => `${placeOf(each)} listens at ${addressOf(each)}`);
  const found = places.join(", and ") || `${meant[0]?.path} has no such listener`;
  const message = `osmo-${link.file.role} names its ${TITLES[link.role] ?? "GGSN"} as ${addressOf(link)}, but ${found}`;
  cast.faults.push(formatProblem({ file: link.file.path, line: link.line, message }));
}

function addressOf({ addresses, port }: Endpoint): string {
  return `${addresses.join(" and ")} port ${port}`;
}
