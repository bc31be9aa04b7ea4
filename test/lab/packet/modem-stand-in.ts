// What a USB modem has and a software phone lacks: an Ethernet interface on the node, behind which
// its firmware gives the context's address by DHCP and routes to the air.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { execa } from "execa";
import { PHONE_INTERFACE, PHONE_SERVICE } from "../../../core/virtual-link/phone-service.ts";
import { Bus } from "../../../runner-image/ofono/bus.ts";
import { namespaceTool } from "../../../runner-image/tunnel/programs.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { ip } from "../../support/ip.ts";

const GATEWAY = "192.0.2.1";

function keep(t, [program, ...args]) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "ignore"] });
  t.after(() => child.kill("SIGKILL"));
  return child;
}

/** Plugs it in under the name that ofono gives the first context of a bus. */
export async function plugIn(t, dbusAddress, path) {
  await ip(["link add dummy0 type veth peer name lan"]);
  t.after(() => ip(["link delete dummy0"]).catch(() => undefined));
  const bus = await Bus.open(dbusAddress);
  t.after(() => bus.close());
  const call = { destination: PHONE_SERVICE, path, interface: PHONE_INTERFACE, member: "Context" };
  const context = async () =>
    JSON.parse((await bus.call({ ...call, signature: "s", body: ["{}"] }))[0]);

  return async function serveContext() {
    const { port, ipv4 } = await eventually("the phone's context", context);
    const firmware = keep(t, namespaceTool("phone", "air", String(port)));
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
    const settings = [`start ${ipv4}`, `end ${ipv4}`, "interface lan", `option router ${GATEWAY}`];
    const folder = folderWith({ leases: "" });
    const config = folderWith({
      conf: [...settings, `lease_file ${folder}/leases`, ""].join("\n"),
    });
    keep(t, [...inside, "busybox", "udhcpd", "-f", "-a", "0", join(config, "conf")]);
  };
}
