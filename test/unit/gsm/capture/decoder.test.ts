import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Decoder } from "../../../../gsm/capture/decoder.ts";
import { detailsOf } from "../../../../gsm/capture/details.ts";
import { INTERFACES } from "../../../../gsm/capture/interfaces.ts";
import { ipaFrame } from "../../../../gsm/capture/ipa-frame.ts";
import { listed } from "../../../../gsm/capture/listing.ts";
import * as names from "../../../../gsm/capture/names.ts";
import { sequenceReader } from "../../../../gsm/capture/sequence.ts";
import { layout } from "../../../../gsm/coding/layout.ts";
import { lv, octets } from "../../../../gsm/coding/reader.ts";

const word = (value) => Buffer.of(value >> 8, value);
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
/** Small values are lengths that fit, and identifiers that are known. */
const body = fc
  .array(fc.oneof(fc.nat(9), fc.nat(255)), { maxLength: 24, size: "max" })
  .map((all) => Buffer.from(all));
const typed = (table) => fc.tuple(fc.constantFrom(...table.keys()), body);
const layer3 = fc.oneof(
  ...Object.entries({
    3: names.CC,
    5: names.MM,
    6: names.RR,
    8: names.GMM,
    9: names.CP,
    10: names.SM,
  }).map(([protocol, table]) => typed(table).map((rest) => octets(Number(protocol), ...rest))),
);

function m3ua(bssap) {
  const data = octets(hex("00000001 00000002 03000000"), hex("09 00 030303"), lv(bssap));
  const message = octets(hex("01000101 00000000 0210"), word(4 + data.length), data);
  return octets(0, 3, word(16 + message.length), Buffer.alloc(12), message);
}

/** Sound carriers, around a known type with random elements. */
const PAYLOADS = {
  Air: fc.tuple(fc.nat(10), layer3).map(([type, message]) => {
    const start = type < 6 ? Buffer.of(0x2d) : Buffer.of(1, 0, message.length << 2);
    return octets(hex("02040100 035c 0000 00000000"), type, 0, 0, 0, start, message);
  }),
  RSL: fc.oneof(
    typed(names.RSL).map((rest) => ipaFrame(0, octets(8, ...rest))),
    layer3.map((message) =>
      ipaFrame(0, octets(hex("0202 0120 0b"), word(message.length), message)),
    ),
  ),
  OML: typed(names.OML).map((rest) => ipaFrame(0xff, octets(hex("80800000"), ...rest))),
  A: fc.oneof(
    typed(names.BSSMAP).map((rest) => m3ua(octets(0, lv(octets(...rest))))),
    layer3.map((message) => m3ua(octets(1, 0, lv(message)))),
  ),
  MGCP: fc
    .tuple(fc.constantFrom("CRCX 1 a@b\nM:", "200 1", "510 2"), body)
    .map(([line, rest]) => octets(Buffer.from(line), rest)),
  GSUP: typed(names.GSUP).map((rest) => ipaFrame(0xee, octets(5, ...rest))),
  Gb: fc.oneof(
    typed(names.BSSGP).map((rest) => octets(Buffer.alloc(4), ...rest)),
    layer3.map((message) =>
      octets(
        Buffer.alloc(12),
        0x0e,
        word(message.length + 6),
        hex("01c001"),
        message,
        hex("000000"),
      ),
    ),
  ),
  GTP: typed(names.GTP).map(([type, rest]) => octets(0x30, type, Buffer.alloc(6), rest)),
  SMPP: typed(names.SMPP).map(([type, rest]) =>
    octets(0, 0, word(8 + rest.length), word(type >>> 16), word(type), rest),
  ),
  CBSP: typed(names.CBSP).map(([type, rest]) => octets(type, 0, word(rest.length), rest)),
};

function packetOn(name, payload, index, isUplink = true) {
  const { transport: protocol, port } = INTERFACES[name];
  const [sourcePort, destinationPort] = isUplink ? [50000, port] : [port, 50000];
  const ends = { source: "10.0.0.1", destination: "10.0.0.2", sourcePort, destinationPort };
  return { time: index, protocol, flow: `${index}`, tcpSequence: 0, payload, ...ends };
}

for (const [name, sound] of Object.entries(PAYLOADS)) {
  test(`no cut or random octets on ${name} throw out of the decoder`, () => {
    const cut = fc.tuple(sound, fc.nat(80)).map(([payload, length]) => payload.subarray(0, length));
    const sent = fc.array(fc.tuple(fc.oneof(sound, cut, body), fc.boolean()), { minLength: 5 });
    let decoded = 0;
    const isRead = (payloads) => {
      const packets = payloads.map(([payload, way], index) => packetOn(name, payload, index, way));
      const decoder = new Decoder();
      for (const message of packets.flatMap((packet) => decoder.decode(packet))) {
        assert.equal(listed(message, message.name).interface, name);
        detailsOf(message);
        decoded++;
      }
      sequenceReader()(packets);
    };
    fc.assert(fc.property(sent, isRead), { seed: 33, numRuns: 200 });
    assert.ok(decoded > 100, `only ${decoded} messages came through their carriers`);
  });
}

test("a frame that comes in two segments is one message, and a retransmission is none", () => {
  const frame = ipaFrame(0, hex("082e 0109"));
  const segment = (from, to) => ({
    ...packetOn("RSL", frame.subarray(from, to), 0),
    tcpSequence: from,
  });
  const decoder = new Decoder();
  const found = [segment(0, 4), segment(4), segment(4)].map((each) => decoder.decode(each));
  assert.deepEqual(
    found.map((messages) => messages.map(({ name }) => name)),
    [[], ["RF Channel Release"], []],
  );
});

test("a layout names its elements, keeps the first of a repeated one, and stops at a cut one", () => {
  const { read } = layout("area:2 identity 17=cause 21=channel:1 30=list:long", {
    hasSingleOctets: true,
  });
  assert.deepEqual(read(hex("0102 01aa 2109 a1 1701bb 1701cc 7a01dd 300009ee")), {
    area: hex("0102"),
    identity: hex("aa"),
    channel: hex("09"),
    "0xa1": hex(""),
    cause: hex("bb"),
    "0x7a": hex("dd"),
  });
});

test("no two interfaces have a message of one name", () => {
  assert.equal(new Set(names.MESSAGE_NAMES).size, names.MESSAGE_NAMES.length);
});

test("Gb is read on the port of earlier releases, also where both ends have it", () => {
  const ports = { sourcePort: 23000, destinationPort: 23000 };
  const paging = { ...packetOn("Gb", hex("00000002 06 0d88 9910070000000010"), 0), ...ports };
  const [{ name, from, to, subscriber }] = new Decoder().decode(paging);
  assert.deepEqual(
    [name, from, to.role, subscriber],
    ["Packet Paging", { role: "SGSN", id: "10.0.0.1" }, "Phone", "IMSI 901700000000001"],
  );
});
