import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { readBssap } from "../../../gsm/capture/a-interface.ts";
import { readLlc } from "../../../gsm/capture/gb.ts";
import { readLayer3 } from "../../../gsm/capture/layer3.ts";
import { ELEMENTS, LAYER_3_ELEMENTS } from "../../../gsm/capture/layouts.ts";
import { readMgcp } from "../../../gsm/capture/mgcp.ts";
import { MalformedMessage } from "../../../gsm/coding/reader.ts";
import { composeOnAir, FRAMINGS } from "../../../gsm/compose/framings.ts";
import { compose, edit } from "../../../gsm/compose/messages.ts";

const SEEDED = { seed: 48_008, numRuns: 300 };
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const bytes = (minLength, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength }).map((each) => Buffer.from(each));

/** A length that the layout takes for that element. */
function lengthFor(layout, name) {
  const takes = (length) => {
    try {
      return (layout.check({ [name]: Buffer.alloc(length, 1) }), true);
    } catch {
      return false;
    }
  };
  return [3, ...Array(90).keys()].find(takes);
}

const elementsOf = (layout) =>
  fc.record(
    Object.fromEntries(layout.items.map(({ name }) => [name, bytes(lengthFor(layout, name))])),
    {
      requiredKeys: layout.items
        .filter(({ identifier }) => Number.isNaN(identifier))
        .map(({ name }) => name),
      noNullPrototype: true,
    },
  );
const TAGGED = ["rsl", "oml", "bssmap", "gsup", "bssgp", "gtp"].map((name) => ELEMENTS[name]);

test("elements are read as they were written, and a change leaves the others as they are", () => {
  const cases = fc
    .constantFrom(...TAGGED)
    .chain((layout) =>
      fc.tuple(fc.constant(layout), elementsOf(layout), elementsOf(layout), fc.nat()),
    );
  const property = fc.property(cases, ([layout, first, second, pick]) => {
    const written = layout.edit(Buffer.of(), first);
    assert.deepEqual(layout.read(written), first);
    const both = { ...first, ...second };
    const changed = layout.edit(written, second);
    assert.deepEqual(changed, layout.edit(Buffer.of(), both));
    const optional = layout.items.filter(({ identifier }) => !Number.isNaN(identifier));
    const { name } = optional[pick % optional.length];
    const { [name]: _, ...rest } = both;
    assert.deepEqual(layout.read(layout.edit(changed, { [name]: false })), rest);
  });
  fc.assert(property, SEEDED);
});

test("each message of layer 3 is decoded by the name that it was built by", () => {
  const names = Object.keys(LAYER_3_ELEMENTS).filter((name) => name !== "SMS Status Report");
  const drafts = fc
    .constantFrom(...names)
    .chain((name) => fc.tuple(fc.constant(name), elementsOf(LAYER_3_ELEMENTS[name])));
  const property = fc.property(
    drafts,
    ([name, { length: _length, rpType: _type, ...elements }]) => {
      fc.pre(name !== "SMS Deliver" || (elements.tpdu[0] & 3) !== 2);
      const isUplink = name !== "SMS Deliver";
      const found = readLayer3(compose({ name, elements }, isUplink), isUplink).find(
        (each) => each.name === name,
      );
      assert.partialDeepStrictEqual(found?.elements, elements);
    },
  );
  fc.assert(property, SEEDED);
});

test("messages have the octets that their specifications give", () => {
  const cause = Buffer.of(0x20);
  for (const [name, elements, octets] of [
    ["Clear Command", { cause }, "20 04 01 20"],
    ["Channel Activation Nack", { channel: Buffer.of(0x0a), cause }, "08 23 01 0a 1a 01 20"],
    [
      "Opstart Nack",
      { objectClass: Buffer.of(1), instance: hex("00ffff"), cause },
      "80 80 00 07 76 01 00ffff 22 20",
    ],
    ["Delete PDP Context Response", { cause }, "32 15 0006 00000000 0000 0000 01 20"],
    ["RP-ERROR", { reference: Buffer.of(9), cause }, "09 01 04 04 09 01 20"],
  ])
    assert.deepEqual(compose({ name, elements }, true), hex(octets), name);
  const cleared = compose({ name: "Clear Command", elements: { cause } }, false);
  assert.equal(
    readBssap(Buffer.concat([Buffer.of(0, cleared.length), cleared]), false)[0].name,
    "Clear Command",
  );
});

test("a frame of LLC is a command or a response by who sends it", () => {
  for (const isUplink of [true, false]) {
    for (const response of [Buffer.of(0), Buffer.of(1)]) {
      const elements = { sapi: Buffer.of(3), response, information: hex("2c") };
      const frame = composeOnAir({ name: "LLC XID", elements }, isUplink);
      // TS 44.064 table 1
      assert.equal(frame[0], isUplink === Boolean(response[0]) ? 0x43 : 0x03);
      assert.deepEqual(readLlc(frame, isUplink)[0].elements, elements);
    }
  }
});

test("MGCP keeps its other lines, and a value cannot add one", () => {
  const response = Buffer.from(
    "200 7 OK\r\nI: 1A\r\n\r\nv=0\r\nc=IN IP4 10.0.0.1\r\nm=audio 4002 RTP/AVP 3\r\n",
  );
  const changed = (elements) => String(edit(response, { name: "CRCX OK", elements }));
  assert.equal(changed({}), String(response));
  assert.equal(
    changed({ mediaPort: Buffer.from("$&") }),
    String(response).replace("4002", () => "$&"),
  );
  assert.equal(changed({ sdp: false, connectionId: false }), "200 7 OK\r\n");
  assert.doesNotMatch(changed({ mediaAddress: false }), /c=/);
  assert.throws(() => changed({ mode: Buffer.from("a\r\nX: b") }), /mode must be one line/);
  const word = fc.stringMatching(/^[!-~]{1,12}$/).map((text) => Buffer.from(text));
  const property = fc.property(
    fc.record({ callId: word, mode: word, options: word }, { requiredKeys: [] }),
    (given) => {
      const elements = { ...given, endpoint: Buffer.from("rtpbridge/1@mgw") };
      assert.deepEqual(readMgcp(compose({ name: "MDCX", elements }, true)).elements, elements);
    },
  );
  fc.assert(property, SEEDED);
});

test("a message that cannot be built says why", () => {
  for (const [name, elements, why] of [
    ["CM Service Request", { keyAndType: Buffer.of(1) }, /needs classmark2, identity/],
    ["Clear Command", { couse: Buffer.of(1) }, /has no couse, but circuit, cause/],
    ["Channel Activation", { channel: Buffer.of(1, 2) }, /channel has 2 octets, and must have 1/],
    ["Clear Command", { cause: Buffer.alloc(256) }, /at most 255/],
    ["Identity Response", { identity: false }, /must have its identity/],
  ])
    assert.throws(
      () => compose({ name, elements }, true),
      (error) => error instanceof MalformedMessage && why.test(error.message),
      name,
    );
});

test("an edit on A keeps SCCP and M3UA whole, and refuses to outgrow SCCP", () => {
  const lv = (octets) => [octets.length, ...octets];
  const paging = (cells) => [0, ...lv([0x52, 0x08, 1, 9, 0x1a, ...lv(cells)])];
  const inM3ua = (sccp) => {
    const parameter = [
      2,
      0x10,
      (sccp.length + 16) >> 8,
      (sccp.length + 16) & 0xff,
      0,
      0,
      0,
      1,
      0,
      0,
      0,
      2,
      3,
      0,
      0,
      0,
      ...sccp,
    ];
    const whole = Buffer.from([
      1,
      0,
      1,
      1,
      0,
      0,
      0,
      0,
      ...parameter,
      ...Array(-sccp.length & 3).fill(0),
    ]);
    whole.writeUInt32BE(whole.length, 4);
    return whole;
  };
  // As data, and in the optional part of a connection request (Q.713 §4.7, §4.2).
  const carriers = [
    (bssap) => inM3ua([6, 1, 2, 3, 0, 1, ...lv(bssap)]),
    (bssap) => inM3ua([1, 1, 2, 3, 2, 2, 4, 2, 0x42, 0xfe, 0x0f, ...lv(bssap), 0]),
  ];
  const edited = (frame, cells) =>
    FRAMINGS.A.edit({ frame }, { name: "Paging", elements: { cells } });
  const property = fc.property(
    fc.constantFrom(...carriers),
    bytes(0, 20),
    bytes(0, 200),
    (carry, before, after) =>
      assert.deepEqual(edited(carry(paging(before)), after), carry(paging(after))),
  );
  fc.assert(property, SEEDED);
  assert.throws(() => edited(carriers[0](paging([])), Buffer.alloc(251)), /longer than 255 octets/);
});
