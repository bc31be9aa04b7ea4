// Where each daemon listens and whom it seeks, by its file and its defaults.
import { CellSettings } from "../../gsm/rules/cell.ts";
import type { ConfigNode } from "../../gsm/rules/configuration.ts";
import type { ConfigFile, Role } from "./survey.ts";

export const LOOPBACK = "127.0.0.1";
export const WILDCARD = "0.0.0.0";

/** One end of a link. The `role` is the server's. */
export interface Endpoint {
  file: ConfigFile;
  role: Role;
  /** Several only with SCTP. */
  addresses: string[];
  port: number;
  line: number | undefined;
}

export const PORTS = { stp: 2905, hlr: 4222, mgw: 2427, sgsn: 23000, ggsn: 2123 } as const;

export function isLoopback(address: string): boolean {
  return address.startsWith("127.");
}

export function isWildcard({ addresses }: Pick<Endpoint, "addresses">): boolean {
  return addresses.includes(WILDCARD);
}

export function reaches(link: Endpoint, listener: Endpoint): boolean {
  const isHeard = link.addresses.some((address) => listener.addresses.includes(address));
  return link.port === listener.port && (isHeard || isWildcard(listener));
}

export function listenersOf(file: ConfigFile): Endpoint[] {
  const { root, role } = file;
  const at = reader(file, role);
  switch (role) {
    case "stp":
      return m3uaServers(root).map(({ port, node }) => at(node, "local-ip", WILDCARD, port));
    case "hlr":
      return [at(root.child("hlr").child("gsup"), "bind ip", WILDCARD, PORTS.hlr)];
    case "mgw": {
      const node = root.child("mgcp");
      return [at(node, "bind ip", WILDCARD, node.number("bind port") ?? PORTS.mgw)];
    }
    case "sgsn":
      return gbServers(file);
    case "ggsn":
      return root.each("ggsn").map(([, node]) => at(node, "gtp bind-ip", WILDCARD, PORTS.ggsn));
    default:
      return [];
  }
}

/** Those without which it cannot serve a phone. */
export function linksOf(file: ConfigFile): Endpoint[] {
  const { root, role } = file;
  if (role === "bsc") return [stpOf(file), ...gatewaysOf(file)];
  if (role === "msc")
    return [stpOf(file), remote(file, "hlr", root.child("hlr")), ...gatewaysOf(file)];
  const node = root.child("sgsn");
  return [
    ...(node.text("auth-policy") === "remote" ? [remote(file, "hlr", node, "gsup ")] : []),
    ...(node.text("ggsn 0 remote-ip") ? [remote(file, "ggsn", node, "ggsn 0 ")] : []),
  ];
}

function remote(
  file: ConfigFile,
  server: keyof typeof PORTS,
  node: ConfigNode,
  prefix = "",
): Endpoint {
  const port = node.number(`${prefix}remote-port`) ?? PORTS[server];
  const link = reader(file, server)(node, `${prefix}remote-ip`, LOOPBACK, port);
  return { ...link, line: link.line ?? node.lineOf(`${prefix}remote-port`) };
}

function stpOf(file: ConfigFile): Endpoint {
  const [{ node, port } = { node: file.root.child("asp"), port: PORTS.stp }] = m3uaClients(
    file.root,
  );
  return reader(file, "stp")(node, "remote-ip", LOOPBACK, port);
}

/** Those of its pool, or else the one of its `msc` node. */
function gatewaysOf(file: ConfigFile): Endpoint[] {
  const { root } = file;
  const pool = root
    .child("network")
    .each("mgw")
    .filter(([number]) => /^\d+$/.test(number));
  if (pool.length === 0)
    return [remote(file, "mgw", root.each("msc")[0]?.[1] ?? root.child("msc"), "mgw ")];
  return pool.map(([, node]) => remote(file, "mgw", node, node.text("mgw") ? "mgw " : ""));
}

/** From a cell with packet data to its SGSN. */
export function gbLinkOf(file: ConfigFile, { bts }: CellSettings): Endpoint {
  const port = bts.number("gprs nsvc 0 remote udp port") ?? 0;
  return reader(file, "sgsn")(bts, "gprs nsvc 0 remote ip", WILDCARD, port);
}

export function packetCellsOf({ root }: ConfigFile): CellSettings[] {
  return CellSettings.allIn(root).filter((cell) => cell.hasPacketData);
}

/** In an STP's file, `port` is the client's and `localPort` the STP's own. */
export function m3uaClients(
  root: ConfigNode,
): { port: number; localPort: number; node: ConfigNode }[] {
  return inSs7(root, "asp").flatMap(([rest, node]) => {
    const [, port, localPort, protocol] = rest.split(" ");
    return protocol === "m3ua" ? { port: Number(port), localPort: Number(localPort), node } : [];
  });
}

export function m3uaServers(root: ConfigNode): { port: number; node: ConfigNode }[] {
  return inSs7(root, "listen m3ua").map(([rest, node]) => ({ port: parseInt(rest), node }));
}

function inSs7(root: ConfigNode, words: string): [string, ConfigNode][] {
  return root.each("cs7 instance").flatMap(([, instance]) => instance.each(words));
}

function gbServers(file: ConfigFile): Endpoint[] {
  const ns = file.root.child("ns");
  return ns.each("bind udp").map(([, node]) => {
    const [address = WILDCARD, port] = node.text("listen")?.split(" ") ?? [];
    const addresses = [plain(address)];
    return { file, role: "sgsn", addresses, port: Number(port), line: node.lineOf("listen") };
  });
}

function reader(
  file: ConfigFile,
  role: Role,
): (node: ConfigNode, words: string, otherwise: string, port: number) => Endpoint {
  return (node, words, otherwise, port) => {
    const written = node.all(words).map((rest) => plain(rest.split(" ")[0] ?? ""));
    // A later line adds an address to an SCTP endpoint, and replaces that of any other.
    const addresses = role === "stp" ? written : written.slice(-1);
    const line = node.lineOf(words);
    return { file, role, addresses: addresses.length > 0 ? addresses : [otherwise], port, line };
  };
}

function plain(address: string): string {
  if (address === "::") return WILDCARD;
  return address === "localhost" || address === "::1" ? LOOPBACK : address;
}
