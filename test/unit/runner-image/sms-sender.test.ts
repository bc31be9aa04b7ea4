import assert from "node:assert/strict";
import { test } from "node:test";
import { encodeSender } from "../../../runner-image/network/smpp/address.ts";
import { isSenderName, whyGarbled } from "../../../runner-image/host/sms-sender.ts";
import { toUnicode } from "../../../gsm/coding/default-alphabet.ts";

test("a name is up to 11 septets of the GSM alphabet", () => {
  const codes = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
  const alphabet = new Set(codes.flatMap((code) => [toUnicode(code), toUnicode(`\x1b${code}`)]));
  for (let code = 0x20; code < 0x2100; code++) {
    const character = String.fromCharCode(code);
    assert.equal(isSenderName(character), alphabet.has(character), character);
  }
  assert.deepEqual(["Bäckerei_11", "Bäckerei_112", "[12345678]", ""].map(isSenderName), [
    true,
    false,
    false,
    false,
  ]);
});

test("a short code is not an international number", () => {
  const types = ["555", "+555", "4917012345678", "MY_STORE"].map((from) => encodeSender(from).ton);
  assert.deepEqual(types, [0, 1, 1, 5]);
  assert.throws(() => encodeSender("ΩMEGA"), {
    name: "LabError",
    message: /Latin-1, which lacks Ω/,
  });
});

test("only the stock MSC's known faults are put down to it", () => {
  assert.match(whyGarbled("My Shop", "My Shop@"), /padding.*stock osmo-msc/);
  assert.match(whyGarbled("¿Qué?", "öQué?"), /mistranslated ¿/);
  for (const [sent, received] of [
    ["Shop", "Shop@"],
    ["¿Qué?", "Other"],
    ["Shop", "Shop"],
  ]) {
    assert.equal(whyGarbled(sent, received), undefined);
  }
});
