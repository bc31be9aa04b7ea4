import assert from "node:assert/strict";
import { test } from "node:test";
import { breachesOf, WIRE_RULES } from "../../../../gsm/rules/rulebook.ts";

const signal = (name, at) => ({ name, at, key: "30", elements: new Map() });
const link = {
  name: "a link",
  signals: [
    signal("Channel Activation", 1),
    signal("Establish Indication", 1.2),
    signal("Deactivate SACCH", 5),
    signal("RF Channel Release", 7),
  ],
};

function breachesWithArrivals(...times) {
  const connections = [{ signals: times.map((at) => signal("Complete Layer 3 Information", at)) }];
  const rules = WIRE_RULES.filter(({ name }) => name === "channel-release");
  return breachesOf(rules, { trace: { abis: [link], connections }, outages: [] }).length;
}

test("a channel needs no Channel Release when its phone has just come back on another", () => {
  assert.equal(breachesWithArrivals(1.2), 1);
  assert.equal(breachesWithArrivals(1.2, 5), 0);
  assert.equal(breachesWithArrivals(1.2, 30), 1);
});

test("another phone's return is no excuse", () => {
  const carrying = (each, identifier, text) => ({
    ...each,
    elements: new Map([[identifier, Buffer.from(text)]]),
  });
  const own = { ...link, signals: link.signals.map((each) => carrying(each, 0x0b, "alice")) };
  const rules = WIRE_RULES.filter(({ name }) => name === "channel-release");
  const breaches = ["alice", "bob"].map((who) => {
    const signals = [1.2, 5].map((at) =>
      carrying(signal("Complete Layer 3 Information", at), 0x17, who),
    );
    return breachesOf(rules, { trace: { abis: [own], connections: [{ signals }] }, outages: [] });
  });
  assert.deepEqual([breaches[0].length, breaches[1].length], [0, 1]);
});
