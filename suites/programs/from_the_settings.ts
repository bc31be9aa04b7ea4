import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [phone] = await network.attach(lab.modem());
  const echo = network.programs.find(({ name }) => name === "echo");
  assert.ok(echo);

  await step("the program answers an SMS", async () => {
    await phone.sendSms("7000", "Anyone there?");
    await phone.waitForSms({ from: "7000", text: "Anyone there?" });
    assert.deepEqual(await echo.grepLog("^echoing"), ["echoing Anyone there?"]);
  });
  await step("the MSC refuses one while it is away", async () => {
    await echo.stop();
    await assert.rejects(phone.sendSms("7000"));
  });
  await step("and routes to it again when it is back", async () => {
    await echo.start();
    await phone.sendSms("7000", "Again");
    await phone.waitForSms({ from: "7000", text: "Again" });
  });
});
