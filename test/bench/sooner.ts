// Times how soon the built command answers: `node test/bench/sooner.ts [start] [python] [jobs]`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../support/files.ts";
import { suiteOf, testFile } from "../support/virtual-run.ts";
import { median, runCases, timedRun } from "./measuring.ts";

const SIX_SUITES = ["encryption", "emergency", "netreg", "smpp", "sms", "voice"];
const cwd = folderWith(
  suiteOf({
    "typescript.ts": testFile(`const [nitb, bts] = [await lab.nitb(), await lab.bts()];
      await nitb.addBts(bts);
      await nitb.start();
      await bts.start();
      await nitb.waitForBts(bts);
      const [alice, bob] = await nitb.attach(lab.modem(), lab.modem());
      await bob.waitForSms(await alice.sendSms(bob));`),
    "python.py": `from osmo_gsm_tester.testenv import *
nitb, bts, (alice, bob) = tenv.nitb(), tenv.bts(), tenv.modems(2)
nitb.bts_add(bts)
nitb.start()
bts.start()
wait(nitb.bts_is_connected, bts)
for modem in (alice, bob):
    nitb.subscriber_add(modem)
    modem.connect(nitb.mcc_mnc())
for modem in (alice, bob):
    wait(modem.is_registered, nitb.mcc_mnc())
wait(nitb.subscriber_attached, alice, bob)
wait(bob.sms_was_received, alice.sms_send(bob))
`,
  }),
);

const timed = (...args) => timedRun(cwd, ...args);

await runCases({
  async start() {
    const seconds = await median(7, async () => {
      const { began } = await timed("smpp:virtual", "-t", "accept_all");
      const log = readFileSync(
        join(cwd, "gsmlab-runs/last_run/smpp:virtual/accept_all.ts/test.log"),
        "utf8",
      );
      return (Date.parse(/^(\S+) started osmo-/m.exec(log)[1]) - began) / 1000;
    });
    return `the first daemon starts after ${seconds.toFixed(2)} s; target 1 s`;
  },
  async python() {
    const of = (name) =>
      median(5, async () => (await timed("./suites/s:virtual", "-t", name)).seconds);
    const [typescript, python] = [await of("typescript"), await of("python")];
    return `an SMS takes ${typescript} s in TypeScript and ${python} s in Python; target 0.5 s more`;
  },
  async jobs() {
    const suites = SIX_SUITES.map((suite) => `${suite}:virtual`);
    const [{ seconds: inTurn }, { seconds: together }] = [
      await timed(...suites),
      await timed(...suites, "-j", "6"),
    ];
    return `six suites take ${inTurn} s in turn and ${together} s with -j 6: ${(together / inTurn).toFixed(2)}; target 0.35`;
  },
});
