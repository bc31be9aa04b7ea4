// The checks can fail, and say why. None of these failures is the lab's.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import {
  decode,
  run,
  suiteOf,
  testFile,
  testNamed,
  TWO_PHONES,
} from "../../support/virtual-run.ts";

const NETWORK = "const network = await lab.startNetwork();";
const ATTACHED = `${NETWORK} const [alice, bob] = await network.attach(lab.modem(), lab.modem());`;

/** Each test file, and the type and message of its failure. */
const ON_THE_AIR = {
  "never_a_subscriber.ts": [
    `${NETWORK} const bob = await lab.modem(); await bob.connect(); await network.waitForAttach(bob);`,
    /^Refused: The network rejected virt0 \(IMSI \d+, missing from the HLR\)/,
  ],
  "recipient_missing.ts": [
    `${NETWORK} const [alice] = await network.attach(lab.modem()); const bob = await lab.modem();
     await bob.waitForSms(await alice.sendSms(bob), { timeoutMs: 1000 });`,
    /virt1 is off, missing from the HLR/,
  ],
  "msc_killed.ts": [
    `${ATTACHED} const sending = alice.sendSms(bob);
     process.kill(await network.msc.pid(), "SIGKILL");
     await bob.waitForSms(await sending);`,
    /^DaemonDied: osmo-msc_127\S+ was killed by SIGKILL\. Its log ends:\n\d+ D/,
  ],
  "other_text.ts": [
    `${ATTACHED} const sms = await alice.sendSms(bob, "yes"); await bob.waitForSms(sms);
     await bob.waitForSms({ text: "no" }, { timeoutMs: 200 });`,
    /^Timeout: Waited 0\.2 s for virt1 to receive "no": it has received \[\{"text":"yes"/,
  ],
  "not_rejected.ts": [
    `${NETWORK} const [alice] = await network.attach(lab.modem()); await network.waitForReject(alice);`,
    /^Refused: The network accepted virt0/,
  ],
  "unanswered.ts": [
    `${ATTACHED} await (await alice.dial("777")).waitForState("disconnected");
     await bob.waitForCall({ from: alice, timeoutMs: 100 });`,
    /virt1 has had no call; virt0's call with 777 is disconnected/,
  ],
  "no_emergency_calls.ts": [
    `${NETWORK} const [alice] = await network.attach(lab.modem());
     await (await alice.dial("999")).waitForState("alerting");`,
    /not alerting: the cell allows no emergency calls/,
  ],
  "call_to_nobody.ts": [
    `${NETWORK} const [alice] = await network.attach(lab.modem());
     await (await alice.dial("777")).waitForState("alerting");`,
    /^Refused: virt0's call with 777 is disconnected.*, not alerting/,
  ],
};

const IN_THE_TEST = {
  "assertion.ts": [
    `await step("sum", () => assert.equal(1 + 1, 3));`,
    /^AssertionError: .*2 !== 3/s,
  ],
  "swallowed_step.ts": [
    `await step("part", () => assert.fail()).catch(() => {});`,
    /^StepFailed: .*"part"/,
  ],
  "missing_await.ts": [
    `(await lab.modem()).waitForSms({ text: "never" });`,
    /^NotAwaited: .*waitForSms.*Is an await missing/,
  ],
  "unhandled_rejection.ts": [`Promise.reject(new Error("unheard"));`, /^Error: unheard/],
  "hung.ts": [
    `await (await lab.stp()).start(); for (;;);`,
    /^Timeout: The test took more than 3 s/,
  ],
  "crash.ts": [`process.kill(process.pid, "SIGKILL");`, /^Crashed: .* was killed by SIGKILL/],
  "early_exit.ts": [`process.exit(0);`, /^Crashed: .*called process\.exit before it had ended/s],
  "syntax.ts": [`const = ;`, /^SyntaxError: .*s\/syntax\.ts.*\(4:/],
  "third_modem.ts": [
    `await lab.modems(3);`,
    /^UsageError: .*another modem, but suite\.conf asks for only 2/,
  ],
  "bad_argument.ts": [
    `await lab.startNetwork({ encryption: "a5/1" });`,
    /argument 1, encryption: one of a5_0/,
  ],
  "sms_while_off.ts": [
    `await (await lab.modem()).sendSms("123");`,
    /^UsageError: virt0 cannot send an SMS: it is off/,
  ],
  "ussd_while_off.ts": [
    `await (await lab.modem()).ussd("*#100#");`,
    /^UsageError: virt0 cannot send a USSD code: it is off/,
  ],
  "long_password.ts": [
    `await (await lab.esme()).setPassword("123456789");`,
    /^UsageError: Esme\.setPassword: argument 1: up to 8 ASCII characters/,
  ],
  "unknown_cipher.ts": [
    `await lab.startNetwork({ encryption: "a5_7" });`,
    /encryption: one of a5_0, a5_1, a5_2, a5_3, a5_4$/,
  ],
  "foreign_address.ts": [
    `await lab.hlr({ address: "127.9.9.9" });`,
    /does not hold the address 127\.9\.9\.9/,
  ],
  "two_lines.ts": [
    `const hlr = await lab.hlr(); await hlr.start(); await hlr.vty("show version\\nshutdown");`,
    /^UsageError: The VTY command .* has a line break/,
  ],
  "unknown_command.ts": [
    `const hlr = await lab.hlr(); await hlr.start(); await hlr.vty("dance");`,
    /^Refused: .* answered "dance" with "% Unknown command/,
  ],
  "codec_without_timeslot.ts": [
    `await lab.startNetwork({ codecs: ["hr1"] });`,
    /^DaemonDied: osmo-bsc_\S+ exited with status \d.*codec/is,
  ],
  "forged_fault.ts": [
    `throw Object.assign(new Error("virt0 is broken"), { name: "LabError", deviceId: "virt0" });`,
    /^LabError: virt0 is broken/,
  ],
};

describe("a failing test", { concurrency: true }, () => {
  for (const [group, cases] of Object.entries({ ON_THE_AIR, IN_THE_TEST })) {
    describe(group.toLowerCase().replaceAll("_", " "), () => {
      let finished;
      before(async () => {
        const files = Object.entries(cases).map(([name, [body]]) => [name, testFile(body)]);
        const conf = { resources: TWO_PHONES, config: { suite: { s: { hung: { timeout: 3 } } } } };
        const tests = {
          ...Object.fromEntries(files),
          "z_last.ts": testFile("await lab.startNetwork();"),
        };
        finished = await run(["s"], { files: suiteOf(tests, conf) });
      });

      for (const [name, [, expected]] of Object.entries(cases)) {
        test(`${name} fails and names the cause`, () => {
          const { outcome, failure } = testNamed(finished.result, name);
          assert.equal(outcome, "failed");
          assert.match(`${failure.type}: ${failure.message}`, expected);
          for (const file of ["test.log", "capture.pcap"]) {
            assert.ok(existsSync(join(finished.folder, name, file)), file);
          }
        });
      }

      test("the run goes on, is Failed, and blames no device", () => {
        const { result, exitCode, read } = finished;
        assert.equal(testNamed(result, "z_last.ts").outcome, "passed");
        assert.deepEqual([exitCode, result.outcome, result.faults], [1, "Failed", []]);
        assert.match(
          read("junit.xml"),
          new RegExp(`failures="${Object.keys(cases).length}" errors="0"`),
        );
      });

      test("the artifacts lead to the place of the failure", async () => {
        if (cases === IN_THE_TEST) {
          assert.match(
            testNamed(finished.result, "third_modem.ts").failure.detail,
            /at .*s\/third_modem\.ts:4:/,
          );
        } else {
          const capture = join(finished.folder, "never_a_subscriber.ts/capture.pcap");
          assert.notDeepEqual(await decode(capture, "bssap && gsm_a.dtap.msg_mm_type == 0x04"), []);
        }
      });
    });
  }
});
