import assert from "node:assert/strict";
import { test } from "gsmlab";

const GUARD_S = 8;
const NORMAL_UNSPECIFIED = 31;

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({
    config: {
      msc: ["msc", ` ncss guard-timeout ${GUARD_S}`],
      hlr: ["hlr", ` ncss-guard-timeout ${2 * GUARD_S}`],
    },
  });
  const [phone] = await network.attach(lab.modem());
  const euse = await lab.euse(network.hlr);
  await euse.setMenu("*200#", { text: "Sure?", choices: { 1: "Done" } });

  await step("the MSC ends a menu that nobody answers, after its guard time", async () => {
    await phone.ussd("*200#");
    const asked = await lab.waitForMessage("Facility", { modem: phone });
    const ended = await lab.waitForMessage("Release Complete", { modem: phone });
    assert.equal(Math.round((ended.time - asked.time) / 1000), GUARD_S);
    assert.equal(ended.cause, NORMAL_UNSPECIFIED);
    await lab.waitForMessage("Process SS Error", { modem: phone });
  });
  await step("the next dialogue works", async () => {
    await network.waitForRelease();
    await phone.ussd("*200#");
    assert.equal(await phone.answerUssd("1"), "Done");
  });
});
