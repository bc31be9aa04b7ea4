import assert from "node:assert/strict";
import { test } from "gsmlab";
import { oneOnLte, SERVICE } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { network, mme, onLte, on2g } = await oneOnLte(lab, { authentication: true });
  const { elements: update } = await lab.waitForMessage("SGsAP-LOCATION-UPDATE-REQUEST");
  const call = await step("a phone that is paged on LTE takes the call on 2G", () =>
    lab.call(on2g, onLte),
  );

  await step("it was paged for a call, and only through the MME", async () => {
    const { elements } = await lab.waitForMessage("SGsAP-PAGING-REQUEST", { modem: onLte });
    assert.deepEqual(elements.service, SERVICE.call);
    assert.deepEqual(await lab.messages("Paging"), []);
  });
  await step("the BSC learns its LTE network, and that the call was a fallback", async () => {
    await call.hangUp();
    await network.waitForRelease();
    // TS 48.008 §3.2.1.68, §3.2.1.21
    const identities = await lab.messages("Common ID", { modem: onLte });
    assert.deepEqual(identities.at(-1)?.elements.lastLtePlmn, update.trackingArea?.slice(0, 3));
    const isFallback = async (modem: typeof onLte): Promise<boolean> =>
      (await lab.messages("Clear Command", { modem })).at(-1)?.elements.csfb !== undefined;
    assert.deepEqual([await isFallback(onLte), await isFallback(on2g)], [true, false]);
  });
  await step("afterwards it is on LTE again", async () => {
    await mme.waitForSms(await on2g.sendSms(onLte));
    await network.waitForRelease();
  });
  await step("it falls back for a call of its own", async () => {
    await mme.send("SGsAP-MO-CSFB-INDICATION", {
      imsi: update.imsi,
      trackingArea: update.trackingArea,
    });
    await lab.call(onLte, on2g);
  });
});
