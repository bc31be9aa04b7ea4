import assert from "node:assert/strict";
import { test } from "gsmlab";

const [SUBMIT, COMMAND, ENHANCED, RELATIVE, ABSOLUTE] = [0x01, 0x02, 0x08, 0x10, 0x18];
const HI = [2, 0xe8, 0x34];
const lv = (...octets: number[]): number[] => [octets.length, ...octets];
const bcd = (digits: string): number[] =>
  (digits.match(/..?/g) ?? []).map(([low, high = "f"]) => parseInt(high + low, 16));
const address = (digits: string): number[] => [digits.length, 0x81, ...bcd(digits)];

// What ofono never sends (TS 23.040 §9.2.2.2).
export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const [handset, to] = [await lab.handset(alice), address(await bob.msisdn())];
  const submit = async (tpdu: number[], answer: "RP-ACK" | "RP-ERROR"): Promise<void> => {
    await handset.send([0x09, 0x01, ...lv(0, 1, 0, ...lv(0x91, 0xf0), ...lv(...tpdu))]);
    await lab.waitForMessage(answer, { modem: alice, timeoutMs: 15_000 });
  };

  const validities = {
    relative: [RELATIVE, 0xff],
    absolute: [ABSOLUTE, ...bcd("37123123595900")],
    enhanced: [ENHANCED, 0x01, 0xa7, 0, 0, 0, 0, 0],
  };
  for (const [name, [format = 0, ...period]] of Object.entries(validities)) {
    await step(`an SMS whose validity is ${name} is delivered`, async () => {
      await submit([SUBMIT | format, 0, ...to, 0, 0, ...period, ...HI], "RP-ACK");
      await bob.waitForSms({ text: "hi" }, { timeoutMs: 20_000 });
    });
  }
  const refused = {
    "an address of 22 digits": [SUBMIT, 0, ...address("1".repeat(22)), 0, 0, ...HI],
    "an address of none": [SUBMIT, 0, ...address(""), 0, 0, ...HI],
    "a compressed text": [SUBMIT, 0, ...to, 0, 0x20, ...HI],
    "a command": [COMMAND, 0, ...to, 0, 0, ...HI],
  };
  for (const [name, tpdu] of Object.entries(refused))
    await step(`${name} is refused`, () => submit(tpdu, "RP-ERROR"));
  await network.waitForRelease();
  assert.equal((await bob.receivedSms()).length, 3);
});
