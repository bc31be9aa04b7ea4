import assert from "node:assert/strict";
import { test } from "node:test";
import { breachesOf, WIRE_RULES } from "../../../../gsm/rules/rulebook.ts";

const message = (name, at) => ({ name, at, key: "30", elements: {} });
const link = {
  name: "a link",
  messages: [
    message("Channel Activation", 1),
    message("Establish Indication", 1.2),
    message("Deactivate SACCH", 5),
    message("RF Channel Release", 7),
  ],
};

function breachesWithArrivals(...times) {
  const connections = [
    { messages: times.map((at) => message("Complete Layer 3 Information", at)) },
  ];
  const rules = WIRE_RULES.filter(({ name }) => name === "channel-release");
  return breachesOf(rules, { trace: { abis: [link], connections }, outages: [] }).length;
}

test("a channel needs no Channel Release when its phone has just come back on another", () => {
  assert.equal(breachesWithArrivals(1.2), 1);
  assert.equal(breachesWithArrivals(1.2, 5), 0);
  assert.equal(breachesWithArrivals(1.2, 30), 1);
});

test("another phone's return is no excuse", () => {
  const carrying = (each, text) => ({
    ...each,
    elements: { layer3: Buffer.from(text) },
  });
  const own = { ...link, messages: link.messages.map((each) => carrying(each, "alice")) };
  const rules = WIRE_RULES.filter(({ name }) => name === "channel-release");
  const breaches = ["alice", "bob"].map((who) => {
    const messages = [1.2, 5].map((at) =>
      carrying(message("Complete Layer 3 Information", at), who),
    );
    return breachesOf(rules, { trace: { abis: [own], connections: [{ messages }] }, outages: [] });
  });
  assert.deepEqual([breaches[0].length, breaches[1].length], [0, 1]);
});
