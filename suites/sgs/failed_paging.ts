import { test } from "gsmlab";
import { oneOnLte } from "./lib/scene.ts";

export default test(async ({ lab, step }) => {
  const { network, mme, onLte, on2g } = await oneOnLte(lab);

  await step("a call that the user turns down on LTE ends", async () => {
    await mme.answerPagingWith("reject");
    await (await on2g.dial(onLte)).waitForState("disconnected", { timeoutMs: 5000 });
    await network.waitForRelease();
  });
  await step("the MSC calls off a paging that the MME does not answer", async () => {
    await mme.attach(onLte);
    await mme.fallSilent();
    const earlier = (await lab.messages("SGsAP-SERVICE-ABORT-REQUEST")).length;
    await (await on2g.dial(onLte)).waitForState("disconnected");
    await lab.waitUntil(
      "the abort",
      async () => (await lab.messages("SGsAP-SERVICE-ABORT-REQUEST")).length > earlier,
      { timeoutMs: 5000 },
    );
    await network.waitForRelease();
  });
  await step("the next call gets through", async () => {
    await mme.fallSilent(false);
    await mme.answerPagingWith("accept");
    await lab.call(on2g, onLte);
  });
});
