import assert from "node:assert/strict";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { DEVICE, LOCAL, ON_DEVICE, runWith, SSH_HOST, startExternal } from "./rig.ts";
import { prepareSshd } from "./sshd.ts";
import { startStrip } from "./stand-ins/intellinet.ts";
import { longTest } from "../../support/long.ts";

const BOOT_MS = 60_000;

longTest(
  "a sysmoCell 5000 on a slow outlet boots for a minute, is unlocked, and ends up off",
  async (t) => {
    const ccli = '#!/bin/sh\necho "$*" >/device/unlocked; echo OK\n';
    const sshd = await prepareSshd(SSH_HOST, "root", { "cx/bin/ccli": ccli });
    chmodSync(join(sshd.root, "cx/bin/ccli"), 0o755);
    const switched = [];
    const strip = await startStrip("10.9.0.8", async (on) => {
      switched.push(on);
      if (!on) return;
      await setTimeout(BOOT_MS);
      await startExternal(t, DEVICE, ON_DEVICE);
      await sshd.start();
    });
    t.after(() => strip.close());
    const bts = {
      type: "osmo-bts-trx",
      addr: LOCAL,
      osmo_trx: { launch_trx: true, type: "sc5", trx_ip: DEVICE },
      trx_list: [{ power_supply: { type: "intellinet", device: "10.9.0.8", port: 2 } }],
    };

    const run = await runWith(bts, ["cell", "-t", "=up"], sshd).ended();

    assert.equal(run.outcome, "Passed", run.all);
    assert.equal(readFileSync(join(sshd.root, "unlocked"), "utf8"), "-c gsm.unlock\n");
    assert.deepEqual(switched, [false, true, false]);
  },
);
