import assert from "node:assert/strict";
import { test } from "node:test";
import { iperf3Settings } from "../../../core/lab/config/settings.ts";
import { readReport } from "../../../runner-image/packet-data/iperf3.ts";
import { damageIn, summarisePing } from "../../../runner-image/packet-data/ping.ts";

const reply = (ms, more = "") => `64 bytes from 198.18.0.1: icmp_seq=1 ttl=64 time=${ms} ms${more}`;

test("a duplicate or an error makes up for no lost ping", () => {
  const error = "From 198.18.0.1 icmp_seq=1 Destination Net Unreachable";
  const output = [reply(200), reply(900, " (DUP!)"), error, reply(400)].join("\n");
  const expected = { sent: 4, received: 2, minMs: 200, meanMs: 300, maxMs: 400 };
  assert.deepEqual(summarisePing(output, 4), expected);
  assert.equal(damageIn(output), undefined);
  assert.match(damageIn(`${output}\nwrong data byte #32 should be 0x20 but was 0x21`), /#32/);
});

test("an iperf3 report counts what has arrived, and nothing is no result", () => {
  const total = (bytes) => ({ bytes, seconds: 2, bits_per_second: 4 * bytes });
  const report = (bytes) =>
    JSON.stringify({
      end: { sum_sent: { ...total(9999), retransmits: 1 }, sum_received: total(bytes) },
    });
  assert.partialDeepStrictEqual(readReport(report(100)), { bitsPerSecond: 400, retransmits: 1 });
  assert.equal(readReport(report(0)), "nothing arrived");
  assert.equal(readReport('{"end": {}, "error": "unable to connect"}'), "unable to connect");
  assert.equal(readReport("iperf3: parameter error"), undefined);
});

test("the time of iperf3cli is in seconds, minutes or hours", () => {
  const timeOf = (time) => iperf3Settings.safeParse({ time });
  assert.deepEqual(
    ["30", "2m", "1h", 5].map((time) => timeOf(time).data.time),
    [30, 120, 3600, 5],
  );
  assert.match(timeOf("soon").error.message, /a time such as 30, 5m or 1h/);
});
