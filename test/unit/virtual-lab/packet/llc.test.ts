import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { test } from "node:test";
import fc from "fast-check";
import { MalformedMessage } from "../../../../gsm/coding/reader.ts";
import { decodeFrame, encodeFrame } from "../../../../gsm/coding/llc.ts";
import { LogicalLink } from "../../../../virtual-lab/phone/llc/logical-link.ts";
import { Sndcp } from "../../../../virtual-lab/phone/sndcp/sndcp.ts";

const SEEDED = { seed: 44_064, numRuns: 200 };
const octets = (maxLength) =>
  fc.uint8Array({ minLength: 1, maxLength, size: "max" }).map((bytes) => Buffer.from(bytes));
const uiFrame = fc.record(
  {
    format: fc.constant("ui"),
    sapi: fc.constantFrom(1, 3),
    number: fc.nat(511),
    information: octets(500),
  },
  { noNullPrototype: true },
);

test("an LLC frame is read as it was written, and not with a bit of its information flipped", () => {
  const property = fc.property(uiFrame, fc.nat(), (frame, bit) => {
    const bytes = encodeFrame(frame);
    assert.deepEqual(decodeFrame(bytes), frame);
    bytes[3 + ((bit >> 3) % frame.information.length)] ^= 1 << (bit & 7);
    assert.throws(() => decodeFrame(bytes), MalformedMessage);
  });
  fc.assert(property, SEEDED);
});

test("a frame that comes twice is passed on once, and a PCU's dummy frame never", () => {
  const [radio, passed] = [new EventEmitter(), []];
  new LogicalLink(radio).on("data", (information) => passed.push(String(information)));
  const frame = (number) =>
    encodeFrame({ format: "ui", sapi: 3, number, information: Buffer.from("a") });
  for (const bytes of [frame(0), frame(1), frame(0), Buffer.from("43c0012b2b2b", "hex")]) {
    radio.emit("frame", bytes);
  }
  assert.deepEqual(passed, ["a", "a"]);
});

test("SNDCP gives back each packet whose segments have all come, and no other", () => {
  const packets = fc.array(fc.tuple(octets(1500), fc.option(fc.nat(), { freq: 2 })));
  const property = fc.property(packets, (list) => {
    const [sender, receiver] = [new Sndcp(5, 500), new Sndcp(5, 500)];
    const received = list.flatMap(([packet, lost]) => {
      const segments = sender.segment(packet);
      assert.ok(segments.every(({ length }) => length <= 500));
      if (lost !== null) segments.splice(lost % segments.length, 1);
      return segments.flatMap((segment) => receiver.reassemble(segment) ?? []);
    });
    assert.deepEqual(
      received,
      list.filter(([, lost]) => lost === null).map(([packet]) => packet),
    );
  });
  fc.assert(property, SEEDED);
});
