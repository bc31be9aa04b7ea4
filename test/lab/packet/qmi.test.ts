// Contexts of a modem that behaves as ofono's QMI driver does.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Variant } from "dbus-next";
import { execa } from "execa";
import { ip } from "../../support/ip.ts";
import { execute, planFor } from "../../support/virtual-node.ts";
import { testFile } from "../../support/virtual-run.ts";
import { startOfono, SYSTEM_PATH } from "../runner/stand-ins/ofono.ts";

const PRELUDE = `const hlr = await lab.hlr();
  await (await lab.sgsn({ hlr, ggsn: await lab.ggsn() })).start();
  const modem = await lab.modem();
  await modem.connect({ mcc: "901", mnc: "70" });`;

await ip(["link add wwan0 up type veth peer name far"]);
const isShielded = async () => /gsmlab_wwan0/.test((await execa`nft list tables`).stdout);

/** As before ofono 2.10, it fails a dual context without asking the modem. */
async function runOnQmi(t, body) {
  const context = { Protocol: "ip", AuthenticationMethod: "chap" };
  const seen = [];
  const settings = new Variant("a{sv}", { Interface: new Variant("s", "wwan0") });
  const ofono = await startOfono(t, {
    "ConnectionManager.GetProperties": () => ["a{sv}", { Attached: new Variant("b", true) }],
    "ConnectionManager.SetProperty": () => undefined,
    "ConnectionManager.GetContexts": () => ["a(oa{sv})", []],
    "ConnectionManager.AddContext": () => ["o", "/gobi_0/context1"],
    "ConnectionManager.RemoveContext": () => undefined,
    "ConnectionContext.GetProperties": () => ["a{sv}", { Settings: settings }],
    async "ConnectionContext.SetProperty"(_, name, { value }) {
      context[name] = value;
      if (name !== "Active") return;
      if (context.Protocol === "dual") assert.fail("Failed");
      seen.push(value ? context.AuthenticationMethod : `shielded: ${await isShielded()}`);
    },
  });
  ofono.modem.whileOnline.push("ConnectionManager", "ConnectionContext");
  const resources = { ip_address: [{ times: 3 }], modem: [{ features: ["gprs"] }] };
  const plan = planFor({ "t.ts": testFile(PRELUDE + body) }, { resources });
  plan.resources.modem[0].path = SYSTEM_PATH;
  const { result } = await execute(plan, { dbusAddress: ofono.dbusAddress });
  return { ...result, seen };
}

test("the node is shielded until a context has ended, also one that is never used", async (t) => {
  const { outcome, message, seen } = await runOnQmi(
    t,
    `await (await modem.activateContext()).deactivate();
    await modem.activateContext({ user: "u", password: "p" });`,
  );
  assert.equal(outcome, "Passed", message);
  assert.deepEqual(seen, ["none", "shielded: true", "chap"]);
  assert.equal(await isShielded(), false);
});

test("a dual context that the modem never asks for is no verdict on the build", async (t) => {
  const run = await runOnQmi(t, `await modem.activateContext({ protocol: "dual" });`);
  assert.deepEqual([run.outcome, run.faults], ["Errored", []], run.message);
  assert.match(run.message, /did not ask the network for a dual context.*ofono 2\.10/);
});
