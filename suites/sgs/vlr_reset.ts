import assert from "node:assert/strict";
import { test } from "gsmlab";
import { oneOnLte } from "./lib/scene.ts";

const TS11_S = 3;

// osmo-msc resets an MME whose location update it cannot pass to the HLR (TS 29.118 §5.7.2).
export default test(async ({ lab, step }) => {
  const { network, mme, onLte, on2g } = await oneOnLte(lab, {
    config: { msc: ["sgs", ` timer ts11 ${TS11_S}`] },
  });
  const { elements: update } = await lab.waitForMessage("SGsAP-LOCATION-UPDATE-REQUEST");
  const mark = await network.msc.logMark();
  await network.hlr.stop();
  await network.msc.waitForLog("GSUP connecting", { mark });

  await step("a reset that is not acknowledged is repeated after Ts11", async () => {
    await mme.fallSilent();
    await mme.send("SGsAP-LOCATION-UPDATE-REQUEST", update);
    const first = await lab.waitForMessage("SGsAP-RESET-INDICATION");
    const second = await lab.waitForMessage("SGsAP-RESET-INDICATION");
    assert.equal(Math.round((second.time - first.time) / 1000), TS11_S);
  });
  await step("the MSC gives up on an MME that goes away meanwhile", async () => {
    await mme.disconnect();
    await network.msc.waitForLog("Ts11 expired more than", { mark, timeoutMs: 20_000 });
  });
  await step("it serves the phone when both peers are back", async () => {
    await network.hlr.start();
    await network.attach(on2g);
    await mme.fallSilent(false);
    await mme.connect();
    await mme.attach(onLte);
    await mme.waitForSms(await on2g.sendSms(onLte));
  });
});
