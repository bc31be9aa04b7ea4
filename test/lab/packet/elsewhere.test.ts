// A real modem's interface on another node. Both ends of the link are in this process.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { GrantedModems } from "../../../runner-image/phones/remote/granted-modems.ts";
import { ModemServer } from "../../../runner-image/phones/remote/modem-server.ts";
import { RemoteNode } from "../../../runner-image/phones/remote/remote-node.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { packetConf, packetTest } from "../../support/packet-run.ts";
import { execute, PHONES, planFor, startPhones } from "../../support/virtual-node.ts";
import { plugIn } from "./modem-stand-in.ts";

const { dbusAddress } = await startPhones(PHONES.slice(0, 1));

test("its packets cross the link, with its MTU, and its node is left as it was", async (t) => {
  const body = `await phone.ping(internet, { count: 1 });
    kpi("link", (await phone.run(["ip", "link", "show", "dummy0"])).stdout);`;
  const plan = planFor({ "t.ts": packetTest(body) }, packetConf());
  const modem = Object.assign(plan.resources.modem[0], { virtual: false, elsewhere: "far" });
  const { serveContext, unplug } = await plugIn(dbusAddress);
  t.after(unplug);
  const link = {
    node: "far",
    lease: { name: "l", seconds: 60 },
    key: randomBytes(32).toString("hex"),
  };
  const server = new ModemServer(link, new GrantedModems([modem], dbusAddress), () => undefined);
  const address = { host: "127.0.0.1", port: await server.listen("127.0.0.1") };
  const node = await RemoteNode.join(link, address, join(folderWith(), "bus"));
  t.after(() => (node.release(), server.close()));

  const [{ result }] = await Promise.all([
    execute(plan, { modemNodes: new Map([["far", node]]) }),
    serveContext(modem.path),
  ]);

  assert.equal(result.outcome, "Passed", result.message);
  assert.match(JSON.stringify(result.tests[0].kpis), /mtu 1400 .*link\/ether/);
  await eventually(
    "the shield to go",
    async () => !(await execa`nft list tables`).stdout.includes("dummy0"),
  );
});
