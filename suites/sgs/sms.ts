import assert from "node:assert/strict";
import { test } from "gsmlab";
import { oneOnLte, SERVICE } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { network, mme, onLte, on2g } = await oneOnLte(lab);

  await step("from LTE to 2G", async () => {
    await on2g.waitForSms(await mme.sendSms(onLte, on2g));
    await lab.waitForMessage("SGsAP-RELEASE-REQUEST", { modem: onLte });
  });
  await step("from 2G to LTE, with a paging for an SMS", async () => {
    await mme.waitForSms(await on2g.sendSms(onLte, "Привет, LTE"));
    const { elements } = await lab.waitForMessage("SGsAP-PAGING-REQUEST", { modem: onLte });
    assert.deepEqual(elements.service, SERVICE.sms);
    await lab.waitForMessage("SGsAP-RELEASE-REQUEST", { modem: onLte });
    assert.deepEqual(await onLte.receivedSms(), []);
  });
  await step("a phone that has left LTE gets it on 2G", async () => {
    await mme.detach(onLte, { staysOn2g: true });
    await network.attach(onLte);
    await onLte.waitForSms(await on2g.sendSms(onLte));
  });
});
