// The chart of handovers between two BSCs, under one MSC and under two, against tshark and in Chromium.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { chartOf } from "../../../core/pages/chart.ts";
import { writeReportPage } from "../../../core/pages/report.ts";
import { launchBrowser } from "../../support/browser.ts";
import { decode, runToPass, testNamed } from "../../support/virtual-run.ts";

const TESTS = ["handover.ts", "two_mscs.ts"];
const browser = await launchBrowser();
const { folder, result } = await runToPass([
  "interworking:trx",
  ...TESTS.flatMap((name) => ["-t", `=${name}`]),
]);
const captureOf = (name) => join(folder, name, "capture.pcap");
const chartIn = (name) => chartOf(captureOf(name), testNamed(result, name));
const lineOf = ({ ends, name, detail }) => `${ends.join(" → ")} ${name} ${detail}`.trim();

for (const name of TESTS) {
  test(`in ${name}, each arrow of the A interface joins the daemons that tshark names`, async () => {
    const fields = [
      "frame.time_epoch",
      "ip.src",
      "m3ua.protocol_data_opc",
      "m3ua.protocol_data_dpc",
    ];
    const sent = await decode(captureOf(name), "bssap && sctp.dstport == 2905", fields);
    const first = (points) => points.split(",")[0];
    const addresses = new Map(sent.map(([, source, origin]) => [first(origin), source]));
    const { rows, lanes } = await chartIn(name);
    const laneAt = (x) => lanes.find((lane) => lane.x === x).end;
    const { elements } = testNamed(result, name);
    const senders = new Set();
    for (const [time, source, , destination] of sent) {
      for (const row of rows.filter(({ at }) => Math.abs(at - Number(time)) < 5e-7)) {
        const ends = [laneAt(row.x1), row.path[1]];
        assert.deepEqual(
          ends.map(({ id }) => id),
          [source, addresses.get(first(destination))],
          row.name,
        );
        for (const { role, id } of ends)
          assert.ok(
            elements.some((each) => each.address === id && each.role === role.toLowerCase()),
            lineOf(row),
          );
        senders.add(source);
      }
    }
    assert.equal(senders.size, name === "two_mscs.ts" ? 4 : 3);
  });
}

test("each daemon has a lifeline of its own, on all of its interfaces", async () => {
  const { lanes, rows } = await chartIn("two_mscs.ts");
  assert.deepEqual(
    lanes.map(({ name }) => name).join(),
    "virt0,virt1,BTS 1,BTS 2,BSC 1,BSC 2,BSC's MGW,MSC 1,MSC 2,MSC's MGW,HLR",
  );
  assert.deepEqual(
    rows.filter(({ name }) => name === "E Prepare Handover Request").map(({ ends }) => ends.join()),
    ["MSC 1,HLR", "HLR,MSC 2"],
  );
  const updates = rows.filter(({ name }) => name === "Update Location Request");
  const accepts = rows.filter(({ name }) => name === "Location Updating Accept");
  assert.deepEqual(
    updates.map(({ ends }) => ends[0]),
    accepts.map(({ ends }) => ends[0]),
  );
  assert.equal(new Set(updates.map(({ ends }) => ends[0])).size, 2);
});

test("a handover is drawn whole, with the relay's change marked", async () => {
  const { rows, marks } = await chartIn("handover.ts");
  const lines = rows.map(lineOf);
  const { y, text } = marks.find(({ kind }) => kind === "relay");
  assert.equal(text, "The relay sets codecList in Handover Request, MSC → BSC");
  assert.ok(Math.abs(rows.find(({ name }) => name === "Handover Request").y - y) < 60);
  assert.partialDeepStrictEqual(
    lines.map((line) => line.replace(/virt\d/, "phone")),
    [
      "BSC 1 → MSC Handover Required",
      "MSC → BSC 2 Handover Request",
      "BSC 2 → MSC Handover Request Acknowledge",
      "MSC → BSC 1 BSSMAP Handover Command",
      "BSC 1 → phone RR Handover Command",
      "phone → BTS 2 Handover Access",
      "BSC 2 → MSC Handover Detect",
      "phone → BSC 2 RR Handover Complete",
      "BSC 2 → MSC BSSMAP Handover Complete",
    ],
  );
  assert.doesNotMatch(lines.join("\n"), /unknown/);
});

test("the panel of fields has a title, leaves its arrow in sight, and closes on Escape", async () => {
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  await page.goto(pathToFileURL(join(folder, "report.html")).href);
  await page
    .getByRole("heading", { name: "handover.ts", exact: false })
    .filter({ hasText: /\shandover\.ts/ })
    .click();
  const arrow = page
    .locator(".chart a:visible", { hasText: "Handover Request Acknowledge" })
    .first();
  const panel = page.locator(".fields:visible");
  for (const block of ["start", "end"]) {
    await arrow.evaluate((link, where) => link.scrollIntoView({ block: where }), block);
    await arrow.focus();
    await page.keyboard.press("Enter");
    assert.match(await panel.getByRole("heading").innerText(), /Acknowledge\s+BSC 2 → MSC/);
    assert.match(await panel.innerText(), /Handover Reference/);
    const [a, b] = [await arrow.boundingBox(), await panel.boundingBox()];
    assert.ok(a.y + a.height <= b.y || b.y + b.height <= a.y, "the panel covers its arrow");
    await page.keyboard.press("Escape");
    assert.equal(await panel.count(), 0);
    assert.ok(await arrow.evaluate((link) => link === document.activeElement));
    assert.equal(new URL(page.url()).hash, "");
  }
});

test("a failed test's chart opens at its reject, which can be read on a phone too", async () => {
  const reject = (await chartIn("two_mscs.ts")).rows.find(
    ({ name }) => name === "Handover Required Reject",
  );
  const failed = JSON.parse(readFileSync(join(folder, "result.json"), "utf8"));
  const at = new Date(Math.ceil(reject.at * 1000)).toISOString();
  Object.assign(testNamed(failed, "two_mscs.ts"), {
    outcome: "failed",
    teardownAt: at,
    failure: { type: "Timeout", message: "No handover", detail: "", at },
  });
  writeFileSync(join(folder, "result.json"), JSON.stringify(failed));
  await writeReportPage(folder, "interworking");
  for (const width of [1200, 390]) {
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    await page.goto(pathToFileURL(join(folder, "report.html")).href);
    const chart = page.locator(".chart:visible");
    const label = chart.locator("text:visible", { hasText: reject.name }).first();
    const [box, text] = [await chart.boundingBox(), await label.boundingBox()];
    assert.ok(text.y > box.y + box.height / 4 && text.y < box.y + box.height, `at ${width} px`);
    assert.ok(text.x > box.x && text.x + text.width < box.x + box.width, `at ${width} px`);
    if (process.env.SCREENSHOTS)
      await chart.screenshot({ path: join(process.env.SCREENSHOTS, `chart-${width}.png`) });
  }
});
