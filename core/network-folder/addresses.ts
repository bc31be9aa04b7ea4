// Puts the daemons of several hosts on one loopback interface.
import { isIPv4 } from "node:net";
import type { Cast } from "./casting.ts";
import {
  type Endpoint,
  isWildcard,
  listenersOf,
  LOOPBACK,
  m3uaClients,
  reaches,
  WILDCARD,
} from "./endpoints.ts";
import type { ConfigFile } from "./survey.ts";

/** A UDP port that is elsewhere in the run than the files say. */
export interface Move {
  from: string;
  port: number;
  to: string;
}

export interface Location {
  /** Where its peers and the runner find it. */
  address: string;
  /** The address from which it speaks, where its file names none. */
  host: string;
  moves: Move[];
}

/** The run's own addresses, each kind in a part of 127.0.0.0/8 that no network is likely to use. */
const PARTS = { bts: 203, transceiver: 204, console: 205, moved: 206 };

export function ownAddress(kind: keyof typeof PARTS, index: number): string {
  return `127.${PARTS[kind]}.${Math.floor(index / 250)}.${(index % 250) + 1}`;
}

/** Every unicast address that a file names, apart from a network's such as 10.0.0.0/8. */
export function addressesIn({ content }: ConfigFile): string[] {
  const words = content
    .toString()
    .replace(/^\s*[!#].*/gm, "")
    .split(/\s+/);
  return words.filter((word) => isIPv4(word) && !/^(0|22[4-9]|2[3-5]\d)\./.test(word));
}

export function locate(cast: Cast, file: ConfigFile): Location {
  const listeners = listenersOf(file);
  const sought = cast.links.filter(({ listener }) => listener.file === file);
  const named = sought.flatMap(({ link }) => link.addresses);
  const address = firstOf([
    ...(file.role === "bsc" ? [file.root.child("e1_input").text("ipa bind")] : []),
    ...(sought[0]?.listener ?? listeners[0] ?? { addresses: [] }).addresses,
    ...named,
    ...clientAddresses(cast, file),
  ]);
  const host = firstOf([
    file.root.child("mgcp").text("rtp bind-ip"),
    ...clientAddresses(cast, file),
    address,
  ]);
  const moves = cast.links.flatMap(({ link, listener }) => {
    const to = newPlaceOf(cast, listener);
    if (!to) return [];
    if (link.file === file && link.role === "mgw") return moving(link, to);
    return listener.file === file ? moving(listener, to) : [];
  });
  return { address: (listeners[0] && moves[0]?.to) ?? address, host, moves };
}

function moving({ addresses: [from = WILDCARD], port }: Endpoint, to: string): Move {
  return { from, port, to };
}

/** A PCU takes its port on every address, and two gateways may each have had a host to themselves. */
function newPlaceOf({ files, links }: Cast, listener: Endpoint): string | undefined {
  const { file, role } = listener;
  if (role === "sgsn" && isWildcard(listener))
    return links.find((each) => each.listener.file === file)?.link.addresses[0];
  const rivals = files
    .filter((other) => other.role === "mgw" && other !== file)
    .flatMap(listenersOf);
  const collides = rivals.some((rival) => reaches(rival, listener) || reaches(listener, rival));
  return role === "mgw" && collides ? ownAddress("moved", files.indexOf(file)) : undefined;
}

/** Those of an MSC or a BSC on its link to the STP, by its own file or by the STP's. */
function clientAddresses({ files }: Cast, { role, root }: ConfigFile): (string | undefined)[] {
  const [asp] = role === "msc" || role === "bsc" ? m3uaClients(root) : [];
  if (!asp) return [];
  const known = files.filter((file) => file.role === "stp").flatMap((stp) => m3uaClients(stp.root));
  const [entry, second] = known.filter(({ port }) => port === asp.localPort);
  const nodes = [asp.node.all("local-ip"), (!second && entry?.node.all("remote-ip")) || []];
  return nodes.flat().map((rest) => rest.split(" ")[0]);
}

function firstOf(addresses: (string | undefined)[]): string {
  return addresses.find((each) => each && isIPv4(each) && each !== WILDCARD) ?? LOOPBACK;
}
