// A network as its own configuration files describe it. `--network` names their folder.
import { normalize } from "node:path";
import { refuse } from "../documents/problems.ts";
import { DAEMONS } from "../lab/resources/daemons.ts";
import { addressesIn, type Location, locate, ownAddress } from "./addresses.ts";
import { type Cast, castFiles } from "./casting.ts";
import { cellsOf, type FolderCell } from "./cells.ts";
import { LOOPBACK } from "./endpoints.ts";
import { doubtsIn, mistakesIn, mscNumberIn, plmnIn, pointCodeIn } from "./mistakes.ts";
import { requireConfinable } from "./paths.ts";
import { type ConfigFile, configOf, type Role, surveyFolder, type Unused } from "./survey.ts";

/** It is plain data, so that it can reach the runner. */
export interface DaemonFile extends Location {
  role: Role;
  /** Of the daemon, such as `osmo-msc_10.0.0.1`. */
  name: string;
  path: string;
  /** In base64. */
  content: string;
  isStandIn: boolean;
  /** The address of its VTY and CTRL in the run. */
  console: string;
  /** The names of the daemons to which it links. */
  peers: string[];
  pointCode: string;
  /** A private copy of the database with which it begins. */
  database?: { source: string; copy: string } | undefined;
}

export interface NetworkFolder {
  path: string;
  daemons: DaemonFile[];
  cells: FolderCell[];
  plmn: { mcc: string; mnc: string };
  /** Of the BSC's `msc` node. */
  mscNumber: number;
  /** All that the run's loopback interface must have. */
  addresses: string[];
  /** Each fails every test, once the daemons have accepted their files. */
  mistakes: string[];
  doubts: string[];
  databases: string[];
  unused: Unused[];
}

/** Throws a ConfigError if the files cannot be placed, or cannot be run safely. */
export function readNetworkFolder(given: string): NetworkFolder {
  if (given === "") refuse({ file: "--network" }, "expected a folder, got an empty name");
  const path = normalize(given).replace(/(?<=.)\/$/, "");
  const { configs, databases, unused } = surveyFolder(path);
  const cast = castFiles(path, configs);
  const [msc, bsc] = [fileOf(cast.files, "msc"), fileOf(cast.files, "bsc")];
  for (const file of cast.files) requireConfinable(file);
  const daemons = daemonsOf(cast);
  const named = [LOOPBACK, ...cast.files.flatMap(addressesIn), ...daemons.map((d) => d.address)];
  return {
    path,
    daemons,
    cells: cellsOf(bsc),
    plmn: plmnIn(msc),
    mscNumber: mscNumberIn(bsc, msc) ?? Number(bsc.root.all("msc")[0] ?? 0),
    addresses: [...new Set(named)],
    mistakes: mistakesIn(cast, msc, bsc),
    doubts: doubtsIn(cast),
    databases,
    unused: [...unused, ...cast.unused],
  };
}

export function configIn({ role, path, content }: DaemonFile): ConfigFile {
  return configOf(role, path, Buffer.from(content, "base64"));
}

/** Each network has one of every role that calls need. */
export function fileOf<File extends { role: Role }>(files: readonly File[], role: Role): File {
  const file = files.find((each) => each.role === role);
  if (!file) throw new Error(`The network has no osmo-${role}`);
  return file;
}

function daemonsOf(cast: Cast): DaemonFile[] {
  const taken = new Set<string>();
  const placed = cast.files.map((file, index) => {
    const location = locate(cast, file);
    const usual = `${DAEMONS[file.role].program}_${location.address}`;
    const name = taken.has(usual) ? `${usual}_${index}` : usual;
    taken.add(name);
    return { file, name, location };
  });
  return placed.map(({ file, name, location }, index) => {
    const peers = cast.links
      .filter(({ link }) => link.file === file)
      .map((each) => each.listener.file);
    return {
      ...location,
      role: file.role,
      name,
      path: file.path,
      content: file.content.toString("base64"),
      isStandIn: file.isStandIn === true,
      console: ownAddress("console", index),
      peers: placed.filter((each) => peers.includes(each.file)).map((each) => each.name),
      pointCode: pointCodeIn(file).value,
    };
  });
}
