// A modem on another node that is plugged in again. Both ends of the link are in this process.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { test } from "node:test";
import { GrantedModems } from "../../../runner-image/phones/remote/granted-modems.ts";
import { ModemServer } from "../../../runner-image/phones/remote/modem-server.ts";
import { RemoteNode } from "../../../runner-image/phones/remote/remote-node.ts";
import { folderWith } from "../../support/files.ts";
import { execute, PHONES, planFor, startPhones } from "../../support/virtual-node.ts";
import { testFile } from "../../support/virtual-run.ts";

const { dbusAddress } = await startPhones(PHONES.slice(0, 1));

/** A software phone has no plug. This one is out as the first test connects, and for a moment more. */
class PluggedInLate extends GrantedModems {
  #isBack = false;

  override async awaitPaths() {
    if (this.#isBack) return super.awaitPaths();
    setTimeout(() => (this.#isBack = true), 500);
    return [];
  }

  override async list() {
    return this.#isBack ? super.list() : [];
  }
}

test("it interrupts the test, which is run again, and costs the modem nothing", async (t) => {
  const resources = { ip_address: [{}], modem: [{}] };
  const plan = planFor({ "t.ts": testFile("await (await lab.modem()).connect();") }, { resources });
  const modem = Object.assign(plan.resources.modem[0], { elsewhere: "far" });
  const key = randomBytes(32).toString("hex");
  const link = { node: "far", lease: { name: "l", seconds: 60 }, key };
  const server = new ModemServer(link, new PluggedInLate([modem], dbusAddress), () => undefined);
  const address = { host: "127.0.0.1", port: await server.listen("127.0.0.1") };
  const node = await RemoteNode.join(link, address, join(folderWith(), "bus"));
  t.after(() => (node.release(), server.close()));

  const { result } = await execute(plan, { modemNodes: new Map([["far", node]]) });

  assert.deepEqual([result.outcome, result.faults], ["Passed", []], result.message);
  assert.match(result.notes.join("\n"), /t\.ts was run again: .* was plugged in again/);
});
