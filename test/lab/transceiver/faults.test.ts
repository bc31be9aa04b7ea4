// What must fail on the software transceiver, and what must not.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { packagePath } from "../../../core/package-files.ts";
import { findOnPath } from "../../../runner-image/host/builds/programs.ts";
import { folderWith } from "../../support/files.ts";
import { sample } from "../../support/long.ts";
import * as runs from "../../support/virtual-run.ts";

const { decode, run, runToPass, startRun, suiteOf, testFile } = runs;
const TWO_CELLS = {
  resources: { ...runs.TWO_PHONES, bts: [{ times: 2, type: "osmo-bts-trx" }] },
};
const CALLING = `
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await alice.dial(bob);
  await (await bob.waitForCall()).answer();
  await lab.waitForSpeech(alice, bob);`;

const attaching = (encryption) =>
  suiteOf({
    "t.ts": testFile(`
      const network = await lab.startNetwork({ encryption: "${encryption}", authentication: true });
      const modem = await lab.modem();
      await network.addSubscriber(modem);
      await modem.connect(network.plmn);
      await network.waitForAttach(modem, { timeoutMs: 12_000 });`),
  });

/** The SIM still gives the right answer, so only the cipher can notice. */
function withWrongKey() {
  const folder = folderWith({
    "flip.mjs": `
      import { Sim } from "${packagePath("virtual-lab/phone/sim/sim.ts")}";
      const { authenticate } = Sim.prototype;
      Sim.prototype.authenticate = function (...challenge) {
        const answer = authenticate.apply(this, challenge);
        this.kc[0] ^= 1;
        return answer;
      };`,
  });
  return { NODE_OPTIONS: `--import ${join(folder, "flip.mjs")}` };
}

function withBtsThatDoesNotCipher() {
  const folder = folderWith({
    "a5.c": `#include <string.h>
      int osmo_a5(int n, const void *key, unsigned frame, void *downlink, void *uplink) {
        if (downlink) memset(downlink, 0, 114);
        if (uplink) memset(uplink, 0, 114);
        return 0;
      }`,
  });
  execFileSync("cc", ["-shared", "-fPIC", "-o", "a5.so", "a5.c"], { cwd: folder });
  const launcher = `#!/bin/sh\nLD_PRELOAD="$LD_PRELOAD ${folder}/a5.so" exec ${findOnPath("osmo-bts-trx")} "$@"\n`;
  writeFileSync(join(folder, "osmo-bts-trx"), launcher, { mode: 0o755 });
  return { PATH: `${folder}:${process.env.PATH}` };
}

describe("on the software transceiver", { concurrency: 4 }, () => {
  for (const [what, cipher, environment] of sample(1, [
    ["one wrong bit of Kc", "a5_1", withWrongKey],
    ["one wrong bit of Kc", "a5_3", withWrongKey],
    ["a BTS that does not cipher", "a5_1", withBtsThatDoesNotCipher],
  ])) {
    test(`${what} fails a location update under ${cipher}, when ciphering starts`, async () => {
      const { result, folder } = await run(["s:trx"], {
        files: attaching(cipher),
        env: environment(),
      });
      assert.equal(result.outcome, "Failed");
      const has = async (filter) =>
        (await decode(join(folder, "t.ts/capture.pcap"), filter)).length > 0;
      const complete = "gsm_a.dtap.msg_rr_type == 0x32";
      assert.ok(await has(`gsmtap && ${complete}`), "the phone never began to cipher");
      assert.ok(!(await has(`tcp && ${complete}`)), "the BTS understood the phone");
      assert.ok(!(await has("gsm_a.dtap.msg_mm_type == 0x02")), "the update was accepted");
    });
  }

  test("the same wrong key does no harm without a cipher", async () => {
    await runToPass(["s:trx"], { files: attaching("a5_0"), env: withWrongKey() });
  });

  test("a ciphered call survives stalls of the BTS, of the transceiver and of both", async () => {
    const body = `
      const network = await lab.startNetwork({ encryption: "a5_1", authentication: true });
      ${CALLING}
      const { existsSync } = await import("node:fs");
      await step("holding", async () => {
        while (!existsSync(config.suite.flag)) await new Promise((go) => setTimeout(go, 100));
      });
      await lab.waitForSpeech(alice, bob);`;
    const flag = join(folderWith(), "stalled");
    const conf = {
      resources: runs.TWO_PHONES,
      schema: { flag: "str" },
      config: { suite: { s: { flag } } },
    };
    const { command, folder, read } = startRun(["s:trx"], {
      files: suiteOf({ "t.ts": testFile(body) }, conf),
    });
    await runs.untilHolding(folder());
    const pidOf = (pattern) => runs.descendantNamed(command.pid, pattern);
    const [bts, transceiver] = [pidOf(/^\S*osmo-bts-trx\0/), pidOf(/lab-main/)];
    for (const [pids, stallMs] of [
      [[bts], 2000],
      [[transceiver], 500],
      [[bts, transceiver], 2000],
    ]) {
      for (const pid of pids) process.kill(pid, "SIGSTOP");
      await setTimeout(stallMs);
      for (const pid of pids.toReversed()) process.kill(pid, "SIGCONT");
      await setTimeout(500);
    }
    writeFileSync(flag, "");
    const { exitCode, all } = await command;
    assert.equal(exitCode, 0, all);
    assert.match(read("junit.xml"), /name="note\.\d" value=".*hid this machine&apos;s stalls/);
  });

  test("a phone that cannot reach the target of a handover returns to its channel", async () => {
    const body = `
      const cells = [await lab.bts(), await lab.bts()];
      const network = await lab.startNetwork({ bts: cells });
      ${CALLING}
      const { bts, trx, timeslot } = await network.bsc.waitForChannel({ modem: alice });
      await (await lab.radio(alice)).setLevel(cells[1 - bts], -120);
      await network.bsc.vty(\`bts \${bts} trx \${trx} timeslot \${timeslot} sub-slot 0 handover \${1 - bts}\`);
      await network.bsc.waitForLog("(?:HANDOVER|Handover) FAIL|Handover failed");
      await lab.waitForSpeech(alice, bob);
      assert.equal((await network.bsc.waitForChannel({ modem: alice })).bts, bts);`;
    const { folder } = await runToPass(["s"], {
      files: suiteOf({ "t.ts": testFile(body) }, TWO_CELLS),
    });
    const failures = await decode(
      join(folder, "t.ts/capture.pcap"),
      "gsmtap && gsm_a.dtap.msg_rr_type == 0x28",
    );
    assert.equal(failures.length, 1);
  });

  test("conditions end with their test, even one that is killed, and bad ones are refused", async () => {
    const tests = {
      "a_dies.ts": testFile(`
        const radio = await lab.radio(await lab.modem());
        await assert.rejects(radio.setLoss(25), /a share of the blocks from 0 to 1/);
        await assert.rejects(radio.setDistance(-1), /a distance in metres from 0 to 70000/);
        await assert.rejects(radio.setLevel(await lab.bts(), 60), /a level in dBm from -150 to -20/);
        await radio.setLoss(1);
        process.kill(process.pid, "SIGKILL");`),
      "b_attaches.ts": attaching("a5_0")["suites/s/t.ts"],
    };
    const { result } = await run(["s:trx"], { files: suiteOf(tests) });
    assert.match(result.tests[0].failure.message, /SIGKILL/);
    assert.equal(result.tests[1].outcome, "passed");
  });
});

test("radio conditions are refused on osmo-bts-virtual, with the remedy", async () => {
  const files = suiteOf({ "t.ts": testFile("await lab.radio(await lab.modem());") });
  const { result } = await run(["s:virtual"], { files });
  assert.match(result.message, /need the software transceiver, which virtual-bts-0 does not have/);
});

test("the radio suite is refused on hardware at planning, with the reason", async () => {
  const { exitCode, result } = await run(["radio", "-c", packagePath("examples/hardware-lab")]);
  assert.deepEqual([exitCode, result.tests], [2, []]);
  assert.match(result.message, /only there can a test set radio conditions/);
});
