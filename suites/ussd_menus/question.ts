import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [phone] = await network.attach(lab.modem());
  const euse = await lab.euse(network.hlr);

  const answer = async (): Promise<void> => {
    assert.deepEqual(await phone.waitForUssd(), { text: "Your PIN?", isQuestion: true });
    await phone.answerUssd("1234");
  };
  await step("the answer reaches the entity that has asked", async () => {
    const [heard] = await Promise.all([euse.ask(phone, "Your PIN?"), answer()]);
    assert.equal(heard, "1234");
  });
});
