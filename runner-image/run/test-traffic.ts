// Which packets a test's capture gets. The host's own traffic may use the pool's addresses too, and
// may carry passwords. So the filter names what it takes, and not what it leaves out.
import { GSMTAP_PORT, INTERFACES } from "../../gsm/capture/interfaces.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { TRX_PORT } from "../../core/virtual-link/transceiver.ts";
import { OSMUX_PORT } from "../network/daemons/mgw.ts";

const portsOver = (wanted: string): number[] =>
  Object.values(INTERFACES).flatMap(({ transport, port }) => (transport === wanted ? port : []));
const TCP_PORTS = portsOver("tcp");
const UDP_PORTS = portsOver("udp").filter((port) => port !== GSMTAP_PORT);
/** Version 2 (RFC 3550 §5.1), between ports that belong to no service. */
const RTP = "udp[8] & 0xc0 = 0x80 and udp[0:2] > 1023 and udp[2:2] > 1023";

const anyOf = (word: string, values: readonly (string | number)[]): string =>
  `(${values.map((value) => `${word} ${value}`).join(" or ")})`;

/** The run's signalling and speech, with the air that real cells copy to it, and the virtual `air`. */
export function testTraffic({ ip_address, bts }: RunPlan["resources"], air: string[]): string {
  const own = ip_address.map(({ addr }) => addr);
  const cells = bts.flatMap((each) => [each, ...each.trx_list].flatMap(({ addr }) => addr ?? []));
  const ends = [...new Set([...own, ...cells])];
  const amongThem = `${anyOf("src host", ends)} and ${anyOf("dst host", ends)}`;
  const datagrams = `(${amongThem}) or ${anyOf("port", UDP_PORTS)} or (${RTP})`;
  const kinds = [
    "sctp",
    `tcp and ${anyOf("port", TCP_PORTS)}`,
    `udp and not ${anyOf("port", [GSMTAP_PORT, OSMUX_PORT])} and (${datagrams})`,
  ];
  const wired = `${anyOf("host", own)} and ((${kinds.join(") or (")}))`;
  const copiedAir = `udp dst port ${GSMTAP_PORT} and ${anyOf("dst host", own)}`;
  const parts = [...(own.length > 0 ? [wired, copiedAir] : []), ...air];
  return parts.map((part) => `(${part})`).join(" or ");
}

/** With `--network`. A filter that named each of its cells could be too long for the kernel. */
export function folderTraffic(resources: RunPlan["resources"]): string {
  const air = `udp and src port ${TRX_PORT.clock} and dst port ${GSMTAP_PORT}`;
  return testTraffic({ ...resources, bts: [] }, [air]);
}
