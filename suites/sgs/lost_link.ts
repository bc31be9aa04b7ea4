import { test } from "gsmlab";
import { oneOnLte } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { mme, onLte, on2g } = await oneOnLte(lab);

  await step("without the MME, a call to its phone ends", async () => {
    await mme.disconnect();
    await (await on2g.dial(onLte)).waitForState("disconnected");
  });
  await step("when it is back, the phone is served again", async () => {
    await mme.connect();
    await mme.attach(onLte);
    await mme.waitForSms(await on2g.sendSms(onLte));
  });
});
