// Stand-in devices in a network namespace of their own, at the far end of a cable.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { AIR_ADDRESS, SPECTRA, uplinkPort } from "../../../core/virtual-link/air.ts";
import { GSMTAP_PORT } from "../../../gsm/capture/interfaces.ts";
import { background } from "../../support/background.ts";
import { ip } from "../../support/ip.ts";

export const setCable = (state) => ip([`link set cable ${state}`]);

/** Gives each end its addresses. Resolves with the prefix that runs a command at the far one. */
export async function layCable({ near, far }) {
  const holder = background(["unshare", "--net", "sh", "-c", "echo ready; exec sleep infinity"]);
  await holder.prints("ready");
  const enter = ["nsenter", "--net", "--target", String(holder.pid)];
  const plugIn = (addresses) => [
    "link set lo up",
    ...addresses.map((address) => `address add ${address}/24 dev cable`),
    "link set cable up",
  ];
  await ip([`link add cable type veth peer name cable netns ${holder.pid}`, ...plugIn(near)]);
  await ip([...plugIn(far), "route add 224.0.0.0/4 dev cable"], enter);
  return enter;
}

/** The `phy` settings with which osmo-bts-virtual at the far end reaches the phones at this one. */
export const airOverTheCable = (arfcn) =>
  [
    "net-device cable",
    `ms-multicast-group ${SPECTRA.main.downlinkGroup}`,
    `ms-udp-port ${GSMTAP_PORT}`,
    "bts-multicast-group 224.0.0.1",
    `bts-udp-port ${uplinkPort(SPECTRA.main, arfcn)}`,
  ].map((line) => ` virtual-um ${line}`);

export async function carryTheAir({ arfcn, near, far }) {
  const port = uplinkPort(SPECTRA.main, arfcn);
  const [air, cable] = [createSocket("udp4").unref(), createSocket("udp4").unref()];
  await once(air.bind(port, AIR_ADDRESS), "listening");
  // Once any socket has joined the group on the cable, the phones' socket hears it too.
  air.addMembership(SPECTRA.main.downlinkGroup, near);
  air.on("message", (burst) => cable.send(burst, port, far, () => {}));
}
