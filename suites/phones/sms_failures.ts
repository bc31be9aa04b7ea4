import assert from "node:assert/strict";
import { test } from "gsmlab";

const DELIVERY_FAILURE = 0xfe;

export default test(async ({ lab, step }) => {
  const esme = await lab.esme();
  const network = await lab.startNetwork({ esmes: [esme] });
  const [phone] = await network.attach(lab.modem());
  const [handset, to] = [await lab.handset(phone), await phone.msisdn()];
  await esme.connect();
  const fails = (): Promise<void> =>
    assert.rejects(esme.submit({ to, text: "lost" }, { mode: "transaction" }), {
      status: DELIVERY_FAILURE,
    });

  await step("a message waits until the phone has room", async () => {
    await handset.refuse("sms");
    await fails();
    await lab.waitForMessage("RP-ERROR");
    await esme.submit({ to, text: "kept" });
    await lab.waitForMessage("RP-ERROR");
    await handset.refuse();
    await phone.waitForSms({ text: "kept" });
    await lab.waitForMessage("RP-SMMA");
  });
  await network.waitForRelease();
  await step("a phone that is out of reach gets its message when it is back", async () => {
    await handset.refuse("paging");
    await fails();
    await esme.submit({ to, text: "later" });
    await handset.refuse();
    await phone.waitForSms({ text: "later" });
  });
  assert.equal(await phone.hasReceivedSms({ text: "lost" }), false);
});
