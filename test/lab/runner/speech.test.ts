// Speech as it is judged for real modems: by the RTP alone. Planted faults cover the phones' way.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readPackets } from "../../../gsm/capture/packets.ts";
import { refusalsIn } from "../../../gsm/capture/refusals.ts";
import { FAULTS } from "../../faults/faults.ts";
import { trialFor } from "../../faults/planting.ts";
import { sample } from "../../support/long.ts";
import { run, runToPass, suiteOf, testFile } from "../../support/virtual-run.ts";

const ATTACHED = `const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());`;
const CALL = `${ATTACHED} await alice.dial(bob); await (await bob.waitForCall()).answer();`;
const BY_RTP = {
  files: suiteOf({
    "t.ts": testFile(
      `${CALL} await lab.waitForSpeech(alice, bob, { judgedBy: "rtp", timeoutMs: 1500 });`,
    ),
  }),
};

describe("a call", { concurrency: 3 }, () => {
  test("passes by its RTP, and the report says so", async () => {
    const { result } = await runToPass(["s"], BY_RTP);
    const { kpis } = result.tests[0];
    assert.equal(kpis.speech_judged_by, "rtp");
    assert.ok(
      kpis.speech_frames_heard > 50 && kpis.speech_frames_damaged === 0,
      JSON.stringify(kpis),
    );
    assert.match(result.notes.join("\n"), /judged by the RTP to and from the BTS/);
  });

  for (const name of sample(1, ["forwards speech one way", "flips a bit", "loses a third"])) {
    test(`fails by its RTP when the gateway ${name}`, async () => {
      const fault = FAULTS.find((each) => each.name.includes(name));
      const { result } = await run(["s", trialFor(fault)], BY_RTP);
      assert.equal(result.outcome, "Failed");
      assert.match(
        result.tests[0].failure.message,
        /^virt0 (did not hear|heard \d+ damaged|lost).* stopped at osmo-mgw_[^\n]*$/,
      );
    });
  }

  test("of a Python test fails on the wrong codec, though the test does not look", async () => {
    const source = `from osmo_gsm_tester.testenv import *
nitb, bts, (alice, bob) = tenv.nitb(), tenv.bts(), tenv.modems(2)
nitb.bts_add(bts)
nitb.start()
bts.start(keepalive=True)
wait(nitb.bts_is_connected, bts, timestep=0.1)
for modem in (alice, bob):
    nitb.subscriber_add(modem)
    modem.connect(nitb.mcc_mnc())
wait(nitb.subscriber_attached, alice, bob)
call = alice.call_dial(bob)
bob.call_answer(bob.call_wait_incoming(alice))
wait(alice.call_is_active, call, timestep=0.1)
`;
    const trial = trialFor(FAULTS.find(({ name }) => name.includes("another codec")));
    const { result } = await run(["s", trial], { files: suiteOf({ "t.py": source }) });
    assert.match(result.message, /uses the codec fr2, but fr1 was asked for/);
  });

  test("that the network refuses gives the cause, which the capture has for a real modem", async () => {
    const body = `${ATTACHED} await (await alice.dial("777")).waitForState("alerting");`;
    const { result, folder, read } = await run(["s"], {
      files: suiteOf({ "t.ts": testFile(body) }),
    });
    assert.match(
      result.message,
      /not alerting: the network cleared it: no user responding \(cause 18\)/,
    );
    assert.match(read("t.ts/phones.log"), /virt0: call: .*no user responding/);
    const packets = () => readPackets(readFileSync(join(folder, "t.ts/capture.pcap")));
    assert.match(refusalsIn(packets(), "call", 0).join(), /\(no user responding\)/);
    assert.deepEqual(refusalsIn(packets(), "call", Date.now() / 1000), []);
  });
});
