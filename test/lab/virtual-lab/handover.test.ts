import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { sample } from "../../support/long.ts";
import { run, runToPass, suiteOf, testFile, TWO_PHONES } from "../../support/virtual-run.ts";

const IN_CALL = `const cells = [await lab.bts(), await lab.bts()];
  const network = await lab.startNetwork({ bts: cells });
  await cells[1].stop();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const call = await alice.dial(bob);
  await (await bob.waitForCall()).answer();
  await call.waitForState("active");
  await cells[1].start();
  await network.waitForBts(cells[1]);
  await network.bsc.handOver(alice, cells[1]);`;
const suite = (body, bts) => ({
  files: suiteOf({ "t.ts": testFile(body) }, { resources: { ...TWO_PHONES, bts } }),
});

describe("a call that is handed over", { concurrency: 4 }, () => {
  for (const kind of sample(1, ["virtual", "trx"])) {
    test(`lasts a minute on ${kind}`, async () => {
      const body = `${IN_CALL} await call.remainsActive(60_000); await lab.waitForSpeech(alice, bob);`;
      const cells = [{ times: 2, type: `osmo-bts-${kind}` }];
      const { result } = await runToPass([`s:${kind}`], suite(body, cells));
      assert.equal(/no SACCH .* stood in/.test(result.notes.join("\n")), kind === "virtual");
    });
  }

  test("on osmo-bts-virtual still ends when its cell goes silent", async () => {
    const body = `${IN_CALL} await cells[1].stop();
      await call.waitForState("disconnected", { timeoutMs: 30_000 });`;
    await runToPass(["s:virtual"], suite(body, [{ times: 2 }]));
  });

  test("from GSM-1800 to a carrier of GSM-1900 fails, and the phone says why", async () => {
    const cells = [{ band: "GSM-1800" }, { band: "GSM-1900" }];
    const { result, read } = await run(["s:virtual"], suite(IN_CALL, cells));
    const why = /that number means GSM-1800, and the cell that has it is on GSM-1900/;
    assert.equal(result.outcome, "Failed");
    assert.match(result.message, why);
    assert.match(read("t.ts/phones.log"), why);
  });
});
