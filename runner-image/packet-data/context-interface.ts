// A context's network interface, in a namespace that has no other. Its loopback interface stays
// down, so that nothing there can be answered without crossing the air.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { atRealSpeed } from "../../core/virtual-link/fast-clock.ts";
import type { Addresses } from "../api/index.ts";
import { CheckFailed } from "../host/errors.ts";
import { runCommand } from "../host/process/command.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { Namespace, PATIENT_TCP } from "./namespace.ts";
import { NODE_HAS_IPV6 } from "./rights.ts";

const DHCP_MS = 60_000;
/** If ofono has an address to fall back on. The modem itself answers, so that takes no air. */
const BRIEF_DHCP_MS = 5000;
const ADVERTISEMENT_MS = 60_000;
const POLL_MS = 200;
const LEASE_SCRIPT = '#!/bin/sh\n[ "$1" != bound ] || echo "lease $ip ${router%% *}"\n';

export interface LinkSettings {
  /** The interface, as ofono names it. */
  name: string;
  /** A software phone, or a modem on another node, has no interface here. Its packets go to this port. */
  phonePort?: number | undefined;
  /** Of the interface on another node, as `namespace.py export` tells it. */
  likeness?: string[];
  /** On Ethernet, DHCP goes before this address. */
  ipv4?: { address?: string | undefined; gateway?: string | undefined } | undefined;
  /** Unless the address is global, the GGSN's advertisement gives one that is. */
  ipv6?: { address?: string | undefined; gateway?: string | undefined } | undefined;
}

export interface ModemLink {
  namespace: Namespace;
  addresses: Addresses;
}

/**
 * A real modem's interface stays on the node, and its packets are copied to a twin and back. If it
 * were moved, udev would tell ofono that it is gone, and ofono would drop the modem.
 */
export async function openLink(
  scope: TestScope,
  label: string,
  settings: LinkSettings,
): Promise<ModemLink> {
  const { name, phonePort, likeness = [], ipv4, ipv6 } = settings;
  const kind =
    phonePort === undefined ? ["modem", name] : ["phone", name, String(phonePort), ...likeness];
  const namespace = await Namespace.open(scope, label, ...kind);
  const link = { scope, label, name, namespace };
  // The GGSN takes only the link-local address that it has assigned.
  const quiet =
    NODE_HAS_IPV6 && (!ipv6 || ipv6.address) ? [`link set ${name} addrgenmode none`] : [];
  await namespace.configure([...quiet, `link set ${name} up`]);
  const addresses = {
    ipv4: ipv4 && (await setUpIpv4(link, await chooseIpv4(link, ipv4))),
    ipv6: ipv6 && (await setUpIpv6(link, ipv6)),
  };
  return { namespace, addresses };
}

interface Link {
  scope: TestScope;
  label: string;
  name: string;
  namespace: Namespace;
}
type Family = NonNullable<LinkSettings["ipv4"]>;

async function setUpIpv4(link: Link, { address, gateway }: Family): Promise<string | undefined> {
  await link.namespace.configure([
    `address add ${address}/32 dev ${link.name}`,
    defaultRoute(link, "0.0.0.0/0", gateway),
  ]);
  return address;
}

/** It comes before the one that an advertisement gives. */
function defaultRoute({ name }: Link, prefix: string, gateway: string | undefined): string {
  const via = gateway ? `via ${gateway} onlink` : "";
  return `route add ${prefix} dev ${name} ${via} metric 1 ${PATIENT_TCP}`;
}

/** A QMI modem in 802.3 mode may pass nothing until it has given a lease, though ofono has the address. */
async function chooseIpv4(link: Link, told: Family): Promise<Family> {
  const { scope, label, name, namespace } = link;
  const isRawIp = async (): Promise<boolean> =>
    !(await namespace.require(["ip", "link", "show", name])).includes("link/ether");
  if (told.address && (await isRawIp())) return told;
  const script = join(scope.scratch, `lease-${name}.sh`);
  writeFileSync(script, LEASE_SCRIPT, { mode: 0o700 });
  const { output } = await runCommand({
    command: namespace.inside(["busybox", "udhcpc", "-f", "-q", "-i", name, "-s", script]),
    cwd: scope.scratch,
    signal: scope.signal,
    timeoutMs: told.address ? BRIEF_DHCP_MS : DHCP_MS,
  });
  const [, address, gateway] = /^lease (\S+) ?(\S*)$/m.exec(output) ?? [];
  if (address) return { address, gateway };
  const problem = `${label} got no address by DHCP on ${name}`;
  if (!told.address) throw new CheckFailed("BadTraffic", `${problem}: ${output}`);
  scope.run.note(`${problem}, so it took the one that ofono gave.`);
  return told;
}

async function setUpIpv6(link: Link, { address, gateway }: Family): Promise<string> {
  const { scope, label, name, namespace } = link;
  if (address) await namespace.configure([`address add ${address}/64 dev ${name} nodad`]);
  const shown = async (pattern: RegExp, ...words: string[]): Promise<string | undefined> =>
    pattern.exec(await namespace.require(["ip", "-6", ...words]))?.[1];
  // The kernel asks for it after a pause of its own.
  const global = await atRealSpeed(() =>
    scope.until({
      what: `the GGSN to advertise an IPv6 prefix to ${label}`,
      timeoutMs: ADVERTISEMENT_MS,
      pollMs: POLL_MS,
      check: () => shown(/inet6 ([\da-f:]+)/, "address", "show", "scope", "global", "-tentative"),
    }),
  );
  const router = gateway ?? (await shown(/via (\S+)/, "route", "show", "default"));
  await namespace.configure([defaultRoute(link, "::/0", router)]);
  return global;
}
