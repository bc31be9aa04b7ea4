import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { framed, unframing } from "../../../runner-image/phones/remote/datagrams.ts";

test("packets cross the link whole, however it is cut", () => {
  const packets = fc.array(
    fc.uint8Array({ maxLength: 1600, size: "max" }).map((each) => Buffer.from(each)),
  );
  const holds = (sent, piece) => {
    const [stream, received] = [Buffer.concat(sent.map(framed)), []];
    const take = unframing((packet) => received.push(packet));
    for (let at = 0; at < stream.length; at += piece) take(stream.subarray(at, at + piece));
    assert.deepEqual(received, sent);
  };
  fc.assert(fc.property(packets, fc.integer({ min: 1, max: 4000 }), holds), {
    seed: 1,
    numRuns: 50,
  });
});
