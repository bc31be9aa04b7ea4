import assert from "node:assert/strict";
import { test } from "node:test";
import {
  aBts,
  aLab,
  aModem,
  aPlan,
  aRequest,
  decideOne,
  labelsOf,
} from "../../../../support/core.ts";

const ALLOWING = { emergency_calls_allowed: true };
const resources = { bts: [{}], modem: [{}] };
const emergency = aRequest({ resources, modifiers: { bts: [ALLOWING] } });
const labOf = (traits = {}, options = {}) =>
  aLab({ bts: [aBts(1, traits)], modem: [aModem(1, { chamber: traits.chamber })] }, options);

test("a real BTS in no chamber never allows emergency calls, whoever asks for them", () => {
  const plain = aRequest({ resources });
  const ways = [
    [labOf(), emergency],
    [labOf(), aRequest({ resources, config: { bsc_bts: ALLOWING } })],
    [labOf(ALLOWING), plain],
    [labOf({}, { defaults: { bsc_bts: ALLOWING } }), plain],
    [labOf(), aRequest({ resources, modifiers: { bts: [{ ...ALLOWING, chamber: "said-so" }] } })],
  ];
  for (const [lab, request] of ways) {
    const { type, message } = decideOne(lab, request);
    assert.equal(type, "refuse");
    assert.match(message, /"b1" is in no chamber, .* give each the trait chamber/);
  }
});

test("a chamber, a software radio and a rehearsal may", () => {
  const labs = [
    labOf({ chamber: "box" }),
    labOf({ type: "osmo-bts-virtual" }),
    { ...labOf(), isRehearsed: true },
  ];
  for (const lab of labs) assert.equal(decideOne(lab, emergency).type, "grant");
});

test("the request goes to the chamber when radios in the open come first", () => {
  const chamber = { chamber: "box" };
  const lab = aLab({ bts: [aBts(1), aBts(2, chamber)], modem: [aModem(1), aModem(2, chamber)] });
  assert.deepEqual(labelsOf(decideOne(lab, emergency), "modem"), ["m2"]);
});

test("a modifier does not put a modem into a chamber", () => {
  const request = aRequest({
    resources: { modem: [{}] },
    modifiers: { modem: [{ chamber: "x" }] },
  });
  assert.equal(aPlan(labOf(), request).resources.modem[0].chamber, undefined);
});
