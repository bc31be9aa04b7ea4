import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const esme = await lab.esme();
  const network = await lab.startNetwork({ esmes: [esme] });
  const [modem] = await measure("attach", () => network.attach(lab.modem()));
  await esme.connect();

  await step("the ESME sends under a name", async () => {
    const sms = { from: "gsmlab", to: await modem.msisdn(), text: "Reply STOP to leave" };
    await esme.submit(sms, { mode: "transaction" });
    await modem.waitForSms(sms);
  });
  await measure("sms_latency", async () =>
    esme.waitForSms(await modem.sendSms(esme.msisdn, "STOP")),
  );
  await step("everything is released", () => network.waitForRelease());
  assert.equal((await modem.receivedSms()).length, 1, "the number of messages that arrived");
});
