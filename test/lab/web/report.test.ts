// A local run's report.html in Chromium. With SCREENSHOTS set to a folder, it saves what it sees.
import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { launchBrowser } from "../../support/browser.ts";
import { folderWith } from "../../support/files.ts";
import { run, suiteOf, testFile } from "../../support/virtual-run.ts";

const browser = await launchBrowser();

const files = suiteOf({
  "fine.ts": testFile(`await step("nothing to see", () => undefined);`),
  "wrong_number.ts": testFile(`const network = await lab.startNetwork();
    const [alice, bob] = await step("attach", () => network.attach(lab.modem(), lab.modem()));
    await step("a <b>message</b>", async () => bob.waitForSms(await alice.sendSms(bob)));
    await step("a call", async () => (await bob.dial("5550100")).waitForState("active"));`),
});

test("report.html shows, with no other file, who said what and where the test failed", async () => {
  const { folder, output, result } = await run(["s"], { files });
  assert.match(output, /out\/\S+\/s\/report\.html/);
  const alone = join(folderWith({}), "report.html");
  copyFileSync(join(folder, "report.html"), alone);
  const page = await browser.newPage({ viewport: { width: 1200, height: 1100 } });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(alone).href);
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, "report.png"), fullPage: true });
  assert.deepEqual(requests, [page.url()]);

  assert.equal(await page.getByText("nothing to see").isVisible(), false);
  await page.getByRole("heading", { name: "fine.ts" }).click();
  assert.ok(await page.getByText("nothing to see").first().isVisible());

  const failed = page.locator(".test", { hasText: "wrong_number.ts" });
  assert.equal(await failed.locator("pre.failure").innerText(), result.tests[1].failure.message);
  assert.ok(await failed.getByRole("cell", { name: "network_start_ms" }).isVisible());

  await page.setViewportSize({ width: 900, height: 1100 });
  const box = await failed.locator(".chart").boundingBox();
  const rightmost = await failed
    .locator(".chart text")
    .evaluateAll((texts) => Math.max(...texts.map((text) => text.getBoundingClientRect().right)));
  assert.ok(rightmost <= box.x + box.width, "a lifeline or a label is cut off");

  // From top to bottom: each mark, and each message of a phone with its lifeline's name.
  const lines = await failed.locator(".chart").evaluate((chart) => {
    const lanes = [...chart.querySelectorAll(".heads text")];
    const laneAt = (x) => lanes.find((lane) => lane.getAttribute("x") === x).textContent;
    return [...chart.querySelectorAll(".mark, .row")]
      .sort((a, b) => a.getBoundingClientRect().bottom - b.getBoundingClientRect().bottom)
      .map((item) => {
        const ends = /M(\d+) \d+H(\d+)/.exec(item.querySelector(".arrow")?.getAttribute("d"));
        const text = item.lastElementChild.textContent.trim().replace(/\s+\(.*/s, "");
        return ends ? `${laneAt(ends[1])} → ${laneAt(ends[2])} ${text}` : text.split(":")[0];
      });
  });
  const [alice, bob] = result.tests[1].phones.map(({ label }) => label);
  assert.partialDeepStrictEqual(lines, [
    "attach",
    "a <b>message</b>",
    `${alice} → MSC CM Service Request`,
    `${bob} → MSC RR Paging Response`,
    "a call",
    `${bob} → MSC Setup`,
    "Failed",
  ]);
});
