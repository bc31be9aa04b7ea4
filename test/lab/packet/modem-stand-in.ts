// What a USB modem has and a software phone lacks: an Ethernet interface on the node, behind which
// its firmware gives the context's address by DHCP and routes to the air.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { execa } from "execa";
import { PHONE_INTERFACE, PHONE_SERVICE } from "../../../core/virtual-link/phone-service.ts";
import { Bus } from "../../../runner-image/phones/ofono/bus.ts";
import { namespaceTool } from "../../../runner-image/packet-data/programs.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { ip } from "../../support/ip.ts";

const GATEWAY = "192.0.2.1";
/** What ofono sets for a QMI modem, from 2.13 on. */
const MTU = 1400;

const start = ([program, ...args]) => spawn(program, args, { stdio: ["ignore", "pipe", "ignore"] });

export function serveDhcp(name, address, prefix = []) {
  const settings = [`start ${address}`, `end ${address}`, `interface ${name}`];
  const leases = join(folderWith({ leases: "" }), "leases");
  const conf = [...settings, `option router ${GATEWAY}`, `lease_file ${leases}`, ""].join("\n");
  return start([
    ...prefix,
    "busybox",
    "udhcpd",
    "-f",
    "-a",
    "0",
    join(folderWith({ conf }), "conf"),
  ]);
}

/** Plugs it in under the name that ofono gives the first context of a bus. It serves one context. */
export async function plugIn(dbusAddress) {
  await ip([`link add dummy0 mtu ${MTU} type veth peer name lan mtu ${MTU}`]);
  const bus = await Bus.open(dbusAddress);
  const children = [];

  async function serveContext(path, seconds?) {
    const call = {
      destination: PHONE_SERVICE,
      path,
      interface: PHONE_INTERFACE,
      member: "Context",
    };
    const context = async () =>
      JSON.parse((await bus.call({ ...call, signature: "s", body: ["{}"] }))[0]);
    const { port, ipv4 } = await eventually("the phone's context", context, seconds);
    const firmware = start(namespaceTool("phone", "air", String(port)));
    children.push(firmware);
    await once(firmware.stdout, "data");
    const inside = ["nsenter", "--net", "--target", String(firmware.pid)];
    await ip([`link set lan netns ${firmware.pid}`]);
    await execa(inside[0], [...inside.slice(1), ...namespaceTool("admit", "lan")]);
    await ip(
      [
        "link set air up",
        "link set lan up",
        `address add ${GATEWAY}/32 dev lan`,
        `route add ${ipv4} dev lan`,
        "route add default dev air",
      ],
      inside,
    );
    children.push(serveDhcp("lan", ipv4, inside));
  }

  async function unplug() {
    await ip(["link delete dummy0"]).catch(() => undefined);
    for (const child of children) child.kill("SIGKILL");
    bus.close();
  }
  return { serveContext, unplug };
}
