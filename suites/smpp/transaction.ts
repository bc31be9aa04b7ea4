import assert from "node:assert/strict";
import { test } from "gsmlab";

const INVALID_DESTINATION = 0x0b;

export default test(async ({ lab, step, measure }) => {
  const esme = await lab.esme();
  const network = await lab.startNetwork({ esmes: [esme] });
  const [modem] = await measure("attach", () => network.attach(lab.modem()));
  await esme.connect();

  const deliver = async (text: string): Promise<void> => {
    const sms = { from: esme.msisdn, to: await modem.msisdn(), text };
    await esme.submit(sms, { mode: "transaction" });
    await modem.waitForSms(sms);
  };
  await measure("sms_latency", () => deliver("plain text"));
  await step("non-Latin text arrives", () => deliver("Привет 你好"));
  await step("an unknown number is refused", async () => {
    const sms = { to: await lab.msisdn(), text: "to nobody" };
    await assert.rejects(
      esme.submit(sms, { mode: "transaction" }),
      {
        status: INVALID_DESTINATION,
      },
      "an unknown number was not refused as such",
    );
  });
  await step("everything is released", () => network.waitForRelease());
});
