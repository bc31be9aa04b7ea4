import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [phone] = await network.attach(lab.modem());
  const bank = await lab.euse(network.hlr, { prefix: "*200" });
  const rest = await lab.euse(network.hlr);
  for (const code of ["*200*1#", "*400#", "*#100#"]) {
    await bank.setMenu(code, "the bank");
    await rest.setMenu(code, "the default");
  }

  await step("a prefix goes to its entity", async () => {
    assert.equal(await phone.ussd("*200*1#"), "the bank");
  });
  await step("a code without a route goes to the default one", async () => {
    assert.equal(await phone.ussd("*400#"), "the default");
  });
  await step("the HLR keeps its own codes", async () => {
    assert.match(await phone.ussd("*#100#"), new RegExp(`${await phone.msisdn()}\\s*$`));
  });
});
