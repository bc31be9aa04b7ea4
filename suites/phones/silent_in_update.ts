import assert from "node:assert/strict";
import { test } from "gsmlab";

const MESSAGES = ["Authentication Request", "Ciphering Mode Command", "TMSI Reallocation Complete"];

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ authentication: true, encryption: "a5_1" });
  const phones = await lab.modems(3);

  // The MSC gives each of them up, and the next attempt succeeds.
  await step("phones fall silent during their location updates", () =>
    Promise.all(
      phones.map(async (modem, index) => {
        await (await lab.handset(modem)).fallSilentAt(MESSAGES[index] ?? "");
        await network.attach(modem);
      }),
    ),
  );
  await network.waitForRelease();
  assert.deepEqual(
    await lab.messages("Clear Request"),
    [],
    "the BSC had to end what the MSC began",
  );
});
