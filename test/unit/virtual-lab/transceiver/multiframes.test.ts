import assert from "node:assert/strict";
import { test } from "node:test";
import { accessFrameAfter, HYPERFRAME } from "../../../../virtual-lab/air/frames.ts";
import * as frames from "../../../../virtual-lab/transceiver/multiframes.ts";
import { range } from "../../../support/core.ts";

const framesOf = (timing, length) =>
  range(length, (frame) => frame).filter((frame) => frames.burstIn(timing, frame) !== undefined);
const controlFrames = (kind, subslots, direction) =>
  range(subslots, (subslot) => ({ kind, timeslot: 0, subslot })).flatMap((channel) => [
    ...framesOf(frames.sdcchTiming(channel)[direction], 102),
    ...framesOf(frames.sacchTiming(channel)[direction], 102),
  ]);
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

test("on a combined timeslot, access bursts and the four SDCCH fill the uplink exactly", () => {
  const access = range(54, (skipped) => accessFrameAfter(HYPERFRAME - 1, skipped, true));
  assert.deepEqual(
    sorted([...access, ...controlFrames("sdcch4", 4, "uplink")]),
    range(102, (frame) => frame),
  );
});

test("eight SDCCH leave only the idle frames", () => {
  for (const [direction, idle] of Object.entries({ downlink: 48, uplink: 12 })) {
    const expected = range(102, (frame) => frame).filter(
      (frame) => frame % 51 < idle || frame % 51 > idle + 2,
    );
    assert.deepEqual(sorted(controlFrames("sdcch8", 8, direction)), expected);
  }
});

test("two half-rate channels and their SACCH fill a timeslot exactly", () => {
  for (let timeslot = 0; timeslot < 8; timeslot++) {
    const used = [0, 1].flatMap((subslot) => {
      const channel = { kind: "tchH", timeslot, subslot };
      const traffic = range(104, (frame) => frame).filter(
        (frame) => frames.trafficBurstIn(channel, frame) !== undefined,
      );
      return [...traffic, ...framesOf(frames.sacchTiming(channel).uplink, 104)];
    });
    assert.deepEqual(
      sorted(used),
      range(104, (frame) => frame),
    );
  }
});

test("a full-rate SACCH block begins 13 frames later on each timeslot", () => {
  const first = (timeslot) =>
    frames.sacchTiming({ kind: "tchF", timeslot, subslot: 0 }).downlink.first;
  assert.deepEqual(range(8, first), [12, 25, 38, 51, 64, 77, 90, 103]);
});
