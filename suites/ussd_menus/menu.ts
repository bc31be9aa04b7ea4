import assert from "node:assert/strict";
import { test } from "gsmlab";

/** GSUP's session states. */
const [BEGIN, CONTINUE, END] = [1, 2, 3];
const TOP =
  "Welcome to the self-service of your network. Choose:\n1 Balance\n2 Language\n3 Leave it";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const euse = await lab.euse(network.hlr, { prefix: "*200" });
  const language = { text: "1 English 2 Русский", choices: { 1: "Done", 2: "Готово" } };
  await euse.setMenu("*200#", { text: TOP, choices: { 1: "You have 5 €", 2: language } });

  await step("a menu of two levels", async () => {
    assert.equal(await alice.ussd("*200#"), TOP);
    assert.equal(await alice.answerUssd("2"), language.text);
    assert.equal(await alice.answerUssd("2"), "Готово");
  });
  await step("the MSC has kept it one session, and told each state", async () => {
    const all = [
      ...(await lab.messages("Process SS Request")),
      ...(await lab.messages("Process SS Result")),
    ];
    assert.equal(new Set(all.map(({ elements }) => String(elements.sessionId))).size, 1);
    const states = (role: string): unknown[] =>
      all
        .filter(({ from }) => from.role === role)
        .map(({ elements }) => elements.sessionState?.[0]);
    assert.deepEqual(states("MSC"), [BEGIN, CONTINUE, CONTINUE]);
    assert.deepEqual(states("EUSE"), [CONTINUE, CONTINUE, END]);
  });
  await step("two phones are in the menu at once", async () => {
    for (const modem of [alice, bob]) await modem.ussd("*200#");
    assert.equal(await bob.answerUssd("2"), language.text);
    assert.equal(await alice.answerUssd("1"), "You have 5 €");
    assert.equal(await bob.answerUssd("1"), "Done");
  });
  await step("a phone leaves the menu", async () => {
    await alice.ussd("*200#");
    await alice.cancelUssd();
    await network.waitForRelease();
  });
  await step("a menu during a call", async () => {
    await lab.call(alice, bob);
    await bob.ussd("*200#");
    assert.equal(await bob.answerUssd("1"), "You have 5 €");
    await lab.waitForSpeech(alice, bob);
  });
});
