import { test } from "gsmlab";

const TEXTS = {
  "GSM 7-bit with extension characters": "@£ äÑ {[~|^\\]} 5€",
  "UCS-2": "Привет 你好",
};

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  for (const [name, text] of Object.entries(TEXTS)) {
    await step(name, async () => bob.waitForSms(await alice.sendSms(bob, text)));
  }
});
