import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { BLOCK_BYTES } from "../../../../virtual-lab/air/packet-timeslot.ts";
import { ignoringMalformed } from "../../../../gsm/coding/reader.ts";
import { decodeDownlinkData } from "../../../../virtual-lab/phone/rlcmac/data-blocks.ts";
import { decodeControlMessage } from "../../../../virtual-lab/phone/rlcmac/downlink-messages.ts";
import { FrameQueue } from "../../../../virtual-lab/phone/rlcmac/frame-queue.ts";
import { RlcReceiver } from "../../../../virtual-lab/phone/rlcmac/rlc-receiver.ts";
import { RlcSender } from "../../../../virtual-lab/phone/rlcmac/rlc-sender.ts";

const SEEDED = { seed: 44_060, numRuns: 200 };
const octets = (limits) => fc.uint8Array(limits).map((bytes) => Buffer.from(bytes));
const frames = fc.array(octets({ minLength: 1, maxLength: 506, size: "max" }), {
  minLength: 1,
  maxLength: 20,
});

function senderOf(list, coding) {
  const queue = new FrameQueue();
  for (const bytes of list) queue.add({ bytes, isSignalling: false });
  return { queue, sender: new RlcSender(queue, { tfi: 9, coding }) };
}

/** Without a TLLI, the two directions differ only in how a block says that it is the last. */
function asDownlink(uplink) {
  const block = Buffer.from(uplink);
  block[1] |= (uplink[0] >> 2) % 16 === 0 ? 1 : 0;
  return decodeDownlinkData(block);
}

test("frames arrive whole and in order, whichever blocks and acknowledgements are lost", () => {
  const losses = fc.infiniteStream(fc.integer({ min: 0, max: 3 }).map((value) => value === 0));
  const property = fc.property(frames, fc.nat(3), losses, (sent, coding, lost) => {
    const { sender } = senderOf(sent, coding);
    const [receiver, received] = [new RlcReceiver(), []];
    for (let turn = 0, block; (block = sender.next(turn)); turn++) {
      assert.ok(turn < 10_000, "the transfer does not end");
      assert.equal(block.length, BLOCK_BYTES[coding]);
      if (!lost.next().value) received.push(...receiver.receive(asDownlink(block)));
      if (turn % 20 === 0 && !lost.next().value) sender.acknowledge(receiver.acknowledgement, turn);
    }
    assert.deepEqual([received, receiver.isComplete, sender.unconfirmed], [sent, true, []]);
  });
  fc.assert(property, SEEDED);
});

test("a TBF that fails at any point gives back every frame that may not have arrived", () => {
  const property = fc.property(frames, fc.nat(3), fc.nat(200), (sent, coding, turns) => {
    const { sender, queue } = senderOf(sent, coding);
    const [receiver, received] = [new RlcReceiver(), []];
    for (let turn = 0, block; turn < turns && (block = sender.next(turn)); turn++) {
      received.push(...receiver.receive(asDownlink(block)));
      if (turn % 7 === 0) sender.acknowledge(receiver.acknowledgement, turn);
    }
    queue.putBack(sender.unconfirmed);
    const waiting = [];
    while (queue.hasFrame) waiting.push(queue.take().bytes);
    assert.ok(received.length + waiting.length >= sent.length);
    assert.deepEqual(waiting, sent.slice(sent.length - waiting.length));
  });
  fc.assert(property, SEEDED);
});

test("any block is read, or dropped as malformed", () => {
  const block = fc
    .constantFrom(0, 1, ...BLOCK_BYTES)
    .chain((n) => octets({ minLength: n, maxLength: n }));
  const property = fc.property(block, (bytes) => {
    assert.doesNotThrow(() => ignoringMalformed(() => decodeDownlinkData(bytes)));
    assert.doesNotThrow(() => ignoringMalformed(() => decodeControlMessage(bytes)));
  });
  fc.assert(property, { ...SEEDED, numRuns: 5000 });
});
