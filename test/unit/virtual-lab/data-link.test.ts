import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { DataLink } from "../../../virtual-lab/phone/lapdm/data-link.ts";
import { decodeLapdm, encodeLapdm } from "../../../virtual-lab/phone/lapdm/frame.ts";

const T200 = 100;
const FIRST = Buffer.from("first");
const block = (control, more = {}) =>
  encodeLapdm(
    { sapi: 0, cr: false, poll: false, more: false, payload: Buffer.of(), control, ...more },
    23,
  );

function establishing() {
  const seen = { sent: [], messages: [], failures: [] };
  const link = new DataLink({
    sapi: 0,
    blockBytes: 23,
    t200Ms: T200,
    transmit: (sent) => seen.sent.push(decodeLapdm(sent)),
    onMessage: (message) => seen.messages.push(message),
    onFailure: (reason) => seen.failures.push(reason),
  });
  link.establish(FIRST);
  return { link, ...seen };
}

function established() {
  const ends = establishing();
  ends.link.receive(block({ type: "UA" }, { poll: true, payload: FIRST }));
  ends.sent.length = 0;
  return ends;
}

test.beforeEach((t) => t.mock.timers.enable({ apis: ["setInterval"] }));

test("a SABM is coded as TS 44.006 has it", () => {
  const coded = block({ type: "SABM" }, { poll: true, payload: Buffer.of(5, 8) });
  assert.equal(coded.toString("hex"), `013f090508${"2b".repeat(18)}`);
});

test("an unanswered SABM is repeated, and then the link fails", (t) => {
  const { sent, failures } = establishing();
  t.mock.timers.tick(20 * T200);
  assert.deepEqual(
    sent.map(({ control }) => control.type),
    Array(11).fill("SABM"),
  );
  assert.deepEqual(failures, ["the cell does not answer"]);
});

for (const [when, start] of Object.entries({
  "while it is establishing": establishing,
  later: established,
})) {
  test(`the phone leaves a channel whose UA is another phone's, ${when}`, () => {
    const { link, failures } = start();
    link.receive(block({ type: "UA" }, { payload: Buffer.from("other") }));
    assert.deepEqual(failures, ["another phone has the channel"]);
  });
}

test("messages arrive whole, once and in order, whichever frames are lost", (t) => {
  const messages = fc.array(fc.uint8Array({ minLength: 1, maxLength: 251, size: "max" }), {
    maxLength: 4,
  });
  const losses = fc.infiniteStream(
    fc.constantFrom("nothing", "nothing", "nothing", "frame", "answer"),
  );
  const property = fc.property(messages, losses, (given, lost) => {
    const { link, sent, failures } = established();
    const arrived = [Buffer.of()];
    let expected = 0;
    for (const message of given) link.send(Buffer.from(message));
    while (sent.length > 0) {
      const { control, payload, more } = sent.shift();
      const loss = lost.next().value;
      if (loss !== "frame" && control.ns === expected) {
        arrived.push(Buffer.concat([arrived.pop(), payload]), ...(more ? [] : [Buffer.of()]));
        expected = (expected + 1) % 8;
      }
      if (loss === "nothing") link.receive(block({ type: "RR", nr: expected }));
      else t.mock.timers.tick(T200);
    }
    assert.deepEqual([failures, link.close()], [[], []]);
    assert.deepEqual(
      arrived.slice(0, -1),
      given.map((message) => Buffer.from(message)),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("a segment that the cell repeats is taken once", () => {
  const { link, sent, messages } = established();
  const segment = (ns, text, more) =>
    block({ type: "I", ns, nr: 0 }, { cr: true, payload: Buffer.from(text), more });
  for (const frame of [segment(0, "a", true), segment(0, "a", true), segment(1, "b", false)])
    link.receive(frame);
  assert.deepEqual(messages.map(String), ["ab"]);
  assert.deepEqual(
    sent.map(({ control }) => `${control.type} ${control.nr}`),
    ["RR 1", "REJ 1", "RR 2"],
  );
});

test("closing a link hands back what the cell has not acknowledged", () => {
  const { link } = established();
  for (const text of ["one", "two", "three"]) link.send(Buffer.from(text));
  link.receive(block({ type: "RR", nr: 1 }));
  assert.deepEqual(link.close().map(String), ["two", "three"]);
});
