import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const esme = await lab.esme();
  const network = await lab.startNetwork({ esmes: [esme] });
  const modem = await lab.modem();
  const to = await network.addSubscriber(modem);
  await esme.connect();

  const options = { mode: "store-and-forward", receipt: true } as const;
  const toNobody = await esme.submit({ to: await lab.msisdn(), text: "to nobody" }, options);
  await step("a message waits for its recipient", async () => {
    const sms = { to, text: "sent before" };
    const reference = await esme.submit(sms, options);
    assert.equal(await esme.hasReceipt(reference), false);
    await network.attach(modem);
    await modem.waitForSms(sms);
    await esme.waitForReceipt(reference);
  });
  await measure("receipt_latency", async () => {
    const sms = { to, text: "sent after" };
    await esme.waitForReceipt(await esme.submit(sms, options));
    await modem.waitForSms(sms);
  });
  assert.equal(await esme.hasReceipt(toNobody), false, "a message to nobody has a receipt");
});
