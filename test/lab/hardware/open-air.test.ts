// Real radios that are in no chamber.
import assert from "node:assert/strict";
import { test } from "node:test";
import { testFile } from "../../support/virtual-run.ts";
import { DEVICE, runWith } from "./rig.ts";

/** It is never started. */
const BTS = { type: "osmo-bts-sysmo", addr: DEVICE };
const BSC = `const msc = await lab.msc({ hlr: await lab.hlr(), mgw: await lab.mgw(), stp: await lab.stp() });
  const [bsc, bts] = [await lab.bsc({ msc }), await lab.bts()];
  await bsc.addBts(bts);`;
const cbc = "await bsc.start(); const cbc = await lab.cbc(bsc);";
const DEEDS = {
  "allow emergency calls in a config": `await bts.addConfig("rach emergency call allowed 1"); await bsc.start()`,
  "allow emergency calls on a VTY": `await bsc.start(); await bsc.vty("conf t", "network", "bts 0", "rach em call al 1")`,
  "allow emergency calls over CTRL": `await bsc.start(); await bsc.setCtrl("bts.0.rach-access-control-class.allow", "emergency")`,
  "apply a configuration file over CTRL": `await bsc.start(); await bsc.setCtrl("apply-config-file", "more.cfg")`,
  "broadcast a public warning by ETWS": `${cbc} await cbc.warn({ topic: 4352, serial: 1, seconds: 1 })`,
  "broadcast a public warning as text": `${cbc} await cbc.write({ topic: 4370, serial: 1, text: "Run" })`,
};

for (const [deed, body] of Object.entries(DEEDS)) {
  test(`a test must not ${deed}, unless the BTS is in a chamber`, async () => {
    const files = { "suites/cell/t.ts": testFile(`${BSC} ${body}.catch(() => {});`) };
    const open = await runWith(BTS, ["cell", "-t", "=t"], { files }).ended();
    assert.deepEqual([open.outcome, open.faults], ["Errored", []], open.all);
    assert.ok(
      open.message.startsWith(`The test must not ${deed.split(" ", 3).join(" ")}`),
      open.all,
    );
    const shielded = await runWith({ ...BTS, chamber: "box" }, ["cell", "-t", "=t"], {
      files,
    }).ended();
    assert.equal(shielded.outcome, "Passed", shielded.all);
  });
}
