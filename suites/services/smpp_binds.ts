import assert from "node:assert/strict";
import { test } from "gsmlab";

const STATUS = { wrongBind: 0x04, invalidDestination: 0x0b, invalidLength: 0xc2 };
const UNASSIGNED_NUMBER = 1;

export default test(async ({ lab, step }) => {
  const esme = await lab.esme();
  const { systemId } = await esme.credentials();
  const msc = [
    "smpp",
    " smpp-first",
    ` esme ${systemId}`,
    "  osmocom-extensions",
    "  alert-notifications",
  ];
  const network = await lab.startNetwork({ esmes: [esme], config: { msc } });
  const phone = await lab.modem();
  const to = await network.addSubscriber(phone);

  await step("a receiver is alerted and gets messages, but may not submit", async () => {
    await esme.connect("receiver");
    await esme.enquireLink();
    await network.attach(phone);
    assert.equal(await esme.waitForAlert(to), "available");
    await esme.waitForSms(await phone.sendSms(esme.msisdn, "Привет"));
    await assert.rejects(esme.submit({ to, text: "no" }), { status: STATUS.wrongBind });
  });
  await step("its refusal reaches the phone", async () => {
    await esme.answerWith(STATUS.invalidDestination);
    await assert.rejects(phone.sendSms(esme.msisdn), /was refused/);
    assert.equal((await lab.waitForMessage("RP-ERROR")).cause, UNASSIGNED_NUMBER);
  });
  await step("a transmitter submits, but no empty text", async () => {
    await esme.connect("transmitter");
    await esme.submit({ to, text: "in a payload" }, { asPayload: true });
    await phone.waitForSms({ text: "in a payload" });
    await assert.rejects(esme.submit({ to, text: "" }), { status: STATUS.invalidLength });
  });
  await phone.disconnect();
  // The MSC repeats that a phone is available with each of its connections.
  while ((await esme.waitForAlert(to, { timeoutMs: 20_000 })) === "available");
});
