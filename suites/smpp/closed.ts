import assert from "node:assert/strict";
import { test } from "gsmlab";

const INVALID_PASSWORD = 0x0e;
const INVALID_SYSTEM_ID = 0x0f;

export default test(async ({ lab, step }) => {
  const [guarded, open] = [await lab.esme(), await lab.esme()];
  await open.setPassword("");
  await lab.startNetwork({ smppPolicy: "closed", esmes: [guarded, open] });

  await step("the right credentials bind", () => guarded.connect());
  await step("an ESME without a password binds with any", async () => {
    await open.setPassword("any");
    await open.connect();
  });
  await step("a wrong password is refused", async () => {
    await guarded.setPassword("wrong");
    await assert.rejects(
      guarded.connect(),
      { status: INVALID_PASSWORD },
      "a wrong password was not refused as such",
    );
  });
  await step("an unknown system id is refused", async () => {
    await guarded.setSystemId("stranger");
    await assert.rejects(
      guarded.connect(),
      { status: INVALID_SYSTEM_ID },
      "an unknown system id was not refused as such",
    );
  });
});
