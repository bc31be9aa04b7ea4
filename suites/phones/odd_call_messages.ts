import { test } from "gsmlab";

/** Messages of TS 24.008 §9.3 from their type on, each with the answer that it is owed. */
const ANSWERED = {
  "Status Enquiry": [[0x34], "Status"],
  "Modify, to a data call": [
    [0x17, 0x07, 0xa2, 0xb8, 0x81, 0x21, 0x15, 0x63, 0x80],
    "Modify Reject",
  ],
  "Retrieve, of a call that is not held": [[0x1c], "Retrieve Reject"],
  "Stop DTMF, with no tone": [[0x31], "Stop DTMF Acknowledge"],
  "Notify, which goes to the other party": [[0x3e, 0x80], "Notify"],
} as const;
const IGNORED = {
  "User Information": [0x10, 0x03, 0x04, 0x68, 0x69],
  "Facility, to build a multiparty call": [
    0x3a, 0x08, 0xa1, 0x06, 0x02, 0x01, 0x01, 0x02, 0x01, 0x7c,
  ],
  "a message of no known type": [0x3f],
  "Alerting, which is long past": [0x01],
};

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const handset = await lab.handset(alice);
  const call = await lab.call(alice, bob);
  const setup = await lab.waitForMessage("Setup", { modem: alice });
  const [transaction = 0] = setup.elements.transactionAndProtocol ?? [];

  for (const [name, [message, answer]] of Object.entries(ANSWERED)) {
    await step(name, async () => {
      await handset.send([transaction, ...message]);
      const modem = answer === "Notify" ? bob : alice;
      await lab.waitForMessage(answer, { modem, timeoutMs: 5000 });
    });
  }
  await step("the call outlasts what the network need not answer", async () => {
    for (const message of Object.values(IGNORED)) await handset.send([transaction, ...message]);
    await call.remainsActive(2000);
    await lab.waitForSpeech(alice, bob);
  });
});
