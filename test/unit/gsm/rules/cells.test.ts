// When the rules about a whole cell apply, and when they cannot.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ConfigNode } from "../../../../gsm/rules/configuration.ts";
import { breachesOf, WIRE_RULES } from "../../../../gsm/rules/rulebook.ts";

const cell = (...lines) =>
  ConfigNode.parse(["network", " bts 0", "  ipa unit-id 1 0", ...lines.map((line) => `  ${line}`)]);
const message = (name, at, more) => ({ name, at, key: "", elements: {}, ...more });
const link = (kind, ...messages) => ({
  kind,
  bsc: "bsc",
  unit: 1,
  trx: 0,
  messages,
  observedUntil: messages.at(-1).at,
});
/** Its lists are empty. */
const information = (type) =>
  message(type < 5 ? "BCCH Information" : "SACCH Filling", 1, {
    elements: { informationType: Buffer.of(type), broadcast: Buffer.alloc(23) },
  });

function breaches(rule, abis, roots = [cell()]) {
  const configurations = roots.map((root) => ({ from: 0, until: Infinity, root }));
  const evidence = { trace: { abis }, controllers: [{ address: "bsc", configurations }] };
  const rules = WIRE_RULES.filter(({ name }) => name === rule);
  return breachesOf(rules, evidence).join("\n");
}

test("a broadcast is judged as soon as its batch has ended, and not within it", () => {
  const after = (...messages) =>
    breaches("system-information-complete", [link("RSL", ...messages)]);
  assert.match(after(...[1, 2, 3, 5, 6].map(information)), /no System Information 4 /);
  const unfinished = [1, 2, 3, 4, 5].map(information);
  assert.match(after(...unfinished, message("Paging Command", 1)), /no System Information 6 /);
  assert.equal(after(...unfinished), "");
  assert.equal(after(...unfinished, message("Channel Required", 1, { isUplink: true })), "");
});

test("around a change of the configuration, a broadcast must fit one of the two", () => {
  const abis = [link("RSL", ...[1, 2, 3, 4, 5, 6].map(information))];
  const listing = (...arfcns) =>
    cell("neighbor-list mode manual", ...arfcns.map((each) => `neighbor-list add arfcn ${each}`));
  assert.match(breaches("neighbour-lists", abis, [listing(7), listing(8)]), /is \[\], not \[8\]/);
  assert.equal(breaches("neighbour-lists", abis, [listing(), listing(8)]), "");
});

test("an OML link answers for the phones that come until the next one, though it is silent", () => {
  const oml = (at, ...objects) =>
    link("OML", ...objects.map((object) => message("Opstart", at, { key: `${object}0000ff` })));
  const phone = (at) => link("RSL", message("Establish Indication", at, { isUplink: true }));
  const [partial, whole] = [oml(1, "01", "04"), oml(3, "01", "02", "04")];
  assert.match(breaches("objects-started", [partial, phone(2)]), /carrier object got no Opstart/);
  assert.match(breaches("objects-started", [partial, phone(2), whole]), /carrier object/);
  assert.equal(breaches("objects-started", [partial, whole, phone(4)]), "");
  assert.equal(breaches("objects-started", [partial, { ...phone(2), bsc: "another" }]), "");
});
