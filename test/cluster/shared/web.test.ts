// The pages in Chromium. With SCREENSHOTS set to a folder, it saves what it sees there.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { launchBrowser } from "../../support/browser.ts";
import { eventually } from "../../support/eventually.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { on, suite } from "../support/tiny-suites.ts";

const HOSTILE = '<img src=x onerror="document.title=1">';
const PHONE = { viewport: { width: 375, height: 740 }, colorScheme: "dark" };

const browser = await launchBrowser();

/** A browser that has come in by the link of `gsmlab ui`. No page may fetch from elsewhere. */
async function visit(t, lab, options = {}) {
  const operator = await lab.forward();
  const page = await browser.newPage({
    baseURL: operator.url,
    viewport: { width: 1200, height: 900 },
    ...options,
  });
  page.setDefaultTimeout(120_000);
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (line) => /Content Security/.test(line.text()) && problems.push(line.text()));
  page.on("request", (r) => r.url().startsWith(operator.url) || problems.push(r.url()));
  t.after(async () => {
    await page.close();
    operator.close();
    assert.deepEqual(problems, []);
  });
  assert.equal((await page.goto("/")).status(), 401);
  await page.goto(`/?token=${operator.token}`);
  return page;
}

async function capture(page, name) {
  // Its elements are there before its style sheets.
  await page.waitForLoadState("load");
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
  assert.equal(overflow, 0, `${name} is wider than the window`);
}

const row = (page, table, text) => page.locator(`${table} tbody tr`, { hasText: text });

async function aFailedCall(t) {
  const lab = new Installation(MAIN_NAMESPACE);
  const calling = suite(
    "calling",
    { resources: { ip_address: [{ times: 6 }], bts: [{}], modem: [{}] } },
    {
      "wrong_number.ts": `const network = await lab.startNetwork();
        const [alice] = await network.attach(lab.modem());
        const call = await alice.dial("5550100");
        await call.waitForState("alerting");`,
    },
  );
  const objects = ["testrun/wrong-number", `configmap/${calling.metadata.name}`];
  const clear = () => lab.kubectl("delete", "--ignore-not-found", ...objects);
  await clear();
  t.after(() => (lab.history.stop(), clear()));
  await lab.api.create(KINDS.configMap, calling);
  await lab.submit("wrong-number", { suite: "calling" });

  const page = await visit(t, lab);
  await page.getByRole("link", { name: "wrong-number" }).first().click();
  await page.locator("h1", { hasText: "Failed" }).waitFor();
  await page.locator("#chart").waitFor();
  const textsOf = (part) => page.locator(`#chart .row ${part}`).allTextContents();
  const [titles, labels] = [await textsOf("title"), await textsOf(".label")];
  const messages = titles.map((title, index) => {
    // A phone's lifeline has its label.
    const ends = title
      .split(",")[0]
      .split(" → ")
      .map((end) => (/^[A-Z]{3}/.test(end) ? end : "Phone"));
    return `${ends.join(" → ")} ${labels[index].replace(/\s+/g, " ").trim()}`;
  });
  assert.partialDeepStrictEqual(
    messages.map((message) => message.replace(/ \([IT]MSI \w+\)$/, "")),
    [
      "Phone → MSC Location Updating Request",
      "MSC → HLR Update Location Request",
      "MSC → Phone Location Updating Accept",
      "Phone → MSC Setup",
      "MSC → Phone Release (no user responding)",
    ],
  );
  // The phone of a killed run is still on, and may have been rejected by this network before.
  assert.match(
    (await page.locator("#chart .trouble").allTextContents()).join(),
    /no user responding/,
  );
  await page.getByRole("cell", { name: "network_start_ms" }).waitFor();
  await capture(page, "run");
  await page.setViewportSize(PHONE.viewport);
  await capture(page, "run-phone");
  await page.getByText("Logs, configs and capture").click();
  await page.getByRole("link", { name: "test.log" }).click();
  assert.match(await page.locator("body").innerText(), /dials 5550100/);
}

describe("the web page", { concurrency: true }, async () => {
  const lab = await Installation.create("web");
  after(() => lab.remove());
  await lab.addDevices("a", "b", { label: HOSTILE, disabled: HOSTILE });

  test("shows where a failed call stopped", aFailedCall);

  test("follows runs and the queue live, filters them, and keeps text as text", async (t) => {
    const page = await visit(t, lab);
    await page.evaluate(() => (window.neverReloaded = true));
    await lab.start("holder", on("a", "hold"));
    await lab.submit("waiter", on("a", "fail"));
    await row(page, "#queue", /waiter.*held by holder/s).waitFor();
    await row(page, "#runs", /Running\s+holder/).waitFor();
    await capture(page, "runs");

    const phone = await visit(t, lab, PHONE);
    await capture(phone, "runs-phone");
    const background = (each) =>
      each.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.notEqual(await background(phone), await background(page));
    await phone.getByRole("link", { name: "Lab", exact: true }).click();
    await row(phone, ".devices", /^\s*a\s.*holder/s)
      .locator("rect.running")
      .waitFor();
    await row(phone, ".devices", HOSTILE).getByText("Disabled").waitFor();
    assert.equal(await phone.locator("main img").count(), 0);
    await capture(phone, "lab-phone");

    await lab.open("holder");
    await row(page, "#runs", /Failed\s+waiter.*meant to fail.*<b>/s).waitFor();
    await page.getByLabel("Search").fill("on@a");
    await page.getByLabel("Phase").selectOption("Passed");
    await row(page, "#runs", "waiter").waitFor({ state: "detached" });
    assert.deepEqual(await page.locator("#runs .name").allInnerTexts(), ["holder"]);
    assert.ok(await page.evaluate(() => window.neverReloaded));
    await page.goto("/lab?hours=0.05");
    await capture(page, "lab");
    assert.equal((await page.goto("/runs/none")).status(), 404);
  });

  test("marks a new failure in a schedule's grid", async (t) => {
    const one = { resources: { ip_address: [{ label: "b" }] } };
    const changing = (body) => suite("changing", one, { "a.ts": "", "b.ts": body });
    await lab.api.create(KINDS.configMap, changing(""));
    const spec = { schedule: "@yearly", suites: ["changing"] };
    await lab.api.create(KINDS.testSchedule, { metadata: { name: "nightly" }, spec });
    const slot = async (result) => {
      assert.equal((await lab.gsmlab("trigger", "nightly")).exitCode, 0);
      const status = async () => (await lab.api.get(KINDS.testSchedule, "nightly")).status;
      await eventually(result, async () => (await status()).lastResult === result);
    };
    await slot("1/1 passed");
    const { metadata, data } = changing('throw new Error("broken");');
    await lab.api.patch(KINDS.configMap, metadata.name, { data });
    await slot("0/1 passed");

    const page = await visit(t, lab);
    await page.getByRole("link", { name: "Schedules" }).click();
    await page.getByRole("link", { name: "nightly" }).click();
    await page.locator("#grid").waitFor();
    const rows = await page.locator("#grid tbody tr").allInnerTexts();
    assert.deepEqual(
      rows.map((text) => text.replace(/\s+/g, " ").trim()),
      ["changing New failure ✗ ✓", "b.ts New failure ✗ ✓"],
    );
    await capture(page, "schedule");
  });
});
