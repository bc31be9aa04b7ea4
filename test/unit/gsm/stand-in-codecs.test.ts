import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { readGsup, writeGsup } from "../../../gsm/capture/gsup.ts";
import { readMncc } from "../../../gsm/capture/mncc.ts";
import { readSgs, writeSgs } from "../../../gsm/capture/sgs.ts";
import { fromUnicode, toUnicode } from "../../../gsm/coding/default-alphabet.ts";
import { allocatedCarriers, sequenceIn } from "../../../gsm/coding/hopping.ts";
import { decodeLocationArea, encodeLocationArea } from "../../../gsm/coding/identities.ts";
import { checkHello, decodeMncc, encodeMncc } from "../../../gsm/coding/mncc.ts";
import { ignoringMalformed } from "../../../gsm/coding/reader.ts";
import { decodeTpdu, encodeDeliver, encodeSubmit } from "../../../gsm/coding/tpdu.ts";
import { decodeComponent, encodeComponent, textOf, ussdString } from "../../../gsm/coding/ussd.ts";
import { ShortMessages } from "../../../runner-image/network/smpp/short-messages.ts";

const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), { seed: 1 });
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const octets = (maxLength) => fc.uint8Array({ maxLength }).map((each) => Buffer.from(each));
const number = fc.stringMatching(/^\+?\d{1,20}$/);
const textOfUpTo = (maxLength) =>
  fc.oneof(
    fc.string({ unit: fc.constantFrom(..."a1 @€[é\n".split("")), minLength: 1, maxLength }),
    fc.string({ unit: "grapheme", minLength: 1, maxLength: maxLength >> 3 }),
  );

test("a text survives the default alphabet, unless that lacks one of its characters", () => {
  assert.equal(fromUnicode("@ €"), "\x00 \x1be");
  assert.equal(fromUnicode("aЖ"), undefined);
  holds(
    textOfUpTo(40),
    (text) => toUnicode(fromUnicode(text) ?? "") === (fromUnicode(text) ? text : ""),
  );
});

test("a location area survives its coding", () => {
  const area = fc.record({ plmn: fc.stringMatching(/^\d{5,6}$/), lac: fc.nat(0xffff) });
  holds(area, (each) =>
    assert.deepEqual(decodeLocationArea(encodeLocationArea(each)), { ...each }),
  );
});

test("a USSD request is coded as TS 24.080 has it", () => {
  const request = { kind: "invoke", id: 1, operation: 59, string: ussdString("*#100#") };
  assert.deepEqual(
    encodeComponent(request),
    hex("a113 020101 02013b 300b 04010f 0406aa510c061b01"),
  );
});

test("a USSD component survives its coding, also with a long text", () => {
  const kind = fc.constantFrom("invoke", "result");
  holds(
    fc.tuple(kind, fc.nat(127), fc.constantFrom(59, 60, 61), textOfUpTo(91)),
    ([kind, id, operation, text]) => {
      const { string, ...rest } = decodeComponent(
        encodeComponent({ kind, id, operation, string: ussdString(text) }),
      );
      assert.deepEqual([rest, textOf(string)], [{ kind, id, operation }, text]);
    },
  );
  for (const each of [
    { kind: "result", id: 3 },
    { kind: "error", id: 3, code: 72 },
  ])
    assert.deepEqual(decodeComponent(encodeComponent(each)), each);
});

test("an SMS is coded as TS 23.040 has it", () => {
  const [part] = new ShortMessages().split("hellohello", "+46708251358");
  const start = "0b916407281553f8 0000";
  const text = "0a e8329bfd4697d9ec37";
  assert.deepEqual(encodeSubmit(part, 7), hex(`01 07 ${start} ${text}`));
  assert.deepEqual(
    encodeDeliver(part, new Date("2024-03-29T15:16:59Z")),
    hex(`04 ${start} 42309251619500 ${text}`),
  );
  assert.deepEqual(decodeTpdu(hex(`11 07 ${start} aa ${text}`), "submit"), part);
  assert.equal(
    decodeTpdu(hex(`04 07d0c2b07b0d 0000 42309251619500 ${text}`), "deliver").address,
    "Bank",
  );
});

test("a text of any length survives both kinds of TPDU", () => {
  const plain = fc.stringMatching(/^[a-z ]{0,400}$/, { size: "max" });
  holds(fc.tuple(fc.oneof(plain, textOfUpTo(400)), number), ([text, address]) => {
    const texts = new ShortMessages();
    const parts = texts.split(text, address).map((part) => {
      const submitted = decodeTpdu(encodeSubmit(part, 0), "submit");
      return decodeTpdu(encodeDeliver(submitted, new Date()), "deliver");
    });
    assert.deepEqual(
      [parts.map((part) => texts.join("", part)).at(-1), parts[0].address],
      [text, address],
    );
  });
});

test("a message of MNCC survives its coding", () => {
  const sdp = fc.stringMatching(/^[ -~]{1,200}$/);
  const start = (name) => ({ name: fc.constant(name), callReference: fc.nat(0xffff_ffff) });
  const signalling = fc.record(
    {
      ...start("MNCC_SETUP_REQ"),
      called: number,
      calling: number,
      cause: fc.nat(127),
      keypad: fc.constantFrom("0", "#", "A"),
      imsi: fc.stringMatching(/^\d{15}$/),
      sdp,
    },
    { requiredKeys: ["name", "callReference"] },
  );
  const rtp = fc.record({ address: fc.ipV4(), port: fc.nat(0xffff) }, { noNullPrototype: true });
  const speech = fc.record({
    ...start("MNCC_RTP_CONNECT"),
    rtp,
    payloadType: fc.nat(127),
    frameType: fc.nat(0x303),
    sdp,
  });
  holds(fc.oneof(signalling, speech), (each) =>
    assert.deepEqual(decodeMncc(encodeMncc(each)), { ...each }),
  );
});

test("a greeting of another version or layout of MNCC is refused, with the difference", () => {
  const hello = (...words) => Buffer.from(Uint32Array.of(0x400, ...words).buffer);
  checkHello(hello(8, 1896, 8, 104, 796, 812, 832));
  assert.throws(() => checkHello(hello(5, 836, 8, 104, 796, 812, 832)), /version 5, not 8/);
  assert.throws(
    () => checkHello(hello(8, 1896, 8, 108, 800, 816, 836)),
    /called at 108, not at 104/,
  );
});

test("the IEs of GSUP and of SGsAP survive their coding", () => {
  holds(fc.tuple(octets(8), octets(255)), ([imsi, value]) => {
    const gsup = readGsup(writeGsup("MT Forward SM Request", { tpdu: value, imsi }));
    assert.deepEqual([gsup.name, gsup.elements], ["MT Forward SM Request", { imsi, tpdu: value }]);
    const [sgs] = readSgs(writeSgs("SGsAP-STATUS", { erroneousMessage: value, imsi }), true);
    assert.deepEqual([sgs.name, sgs.elements], ["SGsAP-STATUS", { imsi, erroneousMessage: value }]);
  });
});

test("any octets are read, or found malformed", () => {
  const begun = fc.tuple(
    fc.constantFrom("", "a1", "a2", "01", "44", "07", "02010000", "04020000"),
    octets(60),
  );
  holds(begun, ([start, rest]) => {
    const bytes = Buffer.concat([hex(start), rest]);
    ignoringMalformed(() => decodeComponent(bytes));
    for (const kind of ["submit", "deliver"]) ignoringMalformed(() => decodeTpdu(bytes, kind));
    readSgs(bytes, false);
    readMncc(bytes);
  });
});

test("a mobile allocation picks its carriers from the last bit on, with ARFCN 0 as the highest", () => {
  const cell = [0, 975, 10, 20, 30, 40, 50, 60, 70];
  assert.deepEqual(allocatedCarriers(hex("01 82"), cell), [20, 975, 0]);
  assert.deepEqual(sequenceIn(hex("0a f1 65")), { maio: 5, hsn: 37 });
  assert.equal(sequenceIn(hex("0a e3 5c")), undefined);
});
