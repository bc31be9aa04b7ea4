import { test } from "gsmlab";
import { oneOnLte } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { mme, onLte, on2g } = await oneOnLte(lab);

  await step("a call to a phone that the MME cannot reach ends", async () => {
    await mme.answerPagingWith("unreachable");
    await (await on2g.dial(onLte)).waitForState("disconnected");
  });
});
