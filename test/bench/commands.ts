// Times each command that needs no cluster, on a small input and on one ten times as large:
// `node test/bench/commands.ts [CASE...]`.
import { randomBytes } from "node:crypto";
import { appendFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { findOnPath } from "../../runner-image/host/builds/programs.ts";
import { range } from "../support/core.ts";
import { folderWith } from "../support/files.ts";
import { archive, trialWith } from "../support/trial.ts";
import { suiteOf, testFile, TWO_PHONES } from "../support/virtual-run.ts";
import { installed } from "./installed.ts";
import { median, runCases } from "./measuring.ts";

const { time } = await installed();
const ATTACH = `const network = await lab.startNetwork();
const [alice, bob] = await network.attach(lab.modem(), lab.modem());`;
const SMS = "await bob.waitForSms(await alice.sendSms(bob));";
const PYTHON = `from osmo_gsm_tester.testenv import *
nitb, bts, (alice, bob) = tenv.nitb(), tenv.bts(), tenv.modems(2)
nitb.bts_add(bts)
nitb.start()
bts.start()
wait(nitb.bts_is_connected, bts)
for modem in (alice, bob):
    nitb.subscriber_add(modem)
    modem.connect(nitb.mcc_mnc())
wait(nitb.subscriber_attached, alice, bob)
`;

const filesOf = (count, make) => Object.fromEntries(range(count, make));
const suite = (files, conf) => join(folderWith(suiteOf(files, conf)), "suites/s");
const smsTests = (count) => suite(filesOf(count, (n) => [`t${n}.ts`, testFile(ATTACH + SMS)]));
const running = (folder) => ["run", "--virtual", "--fast", `${folder}:virtual`];

function labWith(modems) {
  const list = (count, entry) => range(count, (n) => `- ${entry(n)}\n`).join("");
  const modem = (n) =>
    `label: m${n}\n  type: virtual\n  path: /m${n}\n  imsi: '${901_700_000_000_000 + n}'\n  ki: ${randomBytes(16).toString("hex")}\n  features: [sms]`;
  return folderWith({
    "resources.conf": `ip_address:\n${list(8, (n) => `addr: 127.0.1.${n + 1}`)}
bts:\n- { type: osmo-bts-virtual, ipa_unit_id: 1, addr: 127.0.2.1, band: GSM-1800 }
arfcn:\n- { arfcn: 860, band: GSM-1800 }\nmodem:\n${list(modems, modem)}`,
  });
}

function trials(count) {
  const folder = folderWith();
  for (const number of range(count, (n) => n)) {
    const fault = number > count / 2 ? '[ "$1" = --version ] || exit 1' : "";
    const content = `#!/bin/sh\n# ${number}\n${fault}\nexec /usr/bin/osmo-hlr "$@"`;
    const trial = trialWith({ "osmo-hlr.1.tgz": archive([{ path: "bin/osmo-hlr", content }]) });
    cpSync(trial, join(folder, `b-${1000 + number}`), { recursive: true });
  }
  return ["--trials", folder, "--good", "b-1000", "--bad", `b-${999 + count}`];
}

function prefixWith(megabytes) {
  const filler = randomBytes(megabytes * 2 ** 19).toString("hex");
  const prefix = folderWith({ "bin/.keep": "" });
  cpSync("/usr/bin/osmo-hlr", join(prefix, "bin/osmo-hlr"));
  appendFileSync(join(prefix, "bin/osmo-hlr"), filler);
  return prefix;
}

/** By name: what the size counts, the small size, and the words for a size. */
const CASES = {
  plan: ["modems", 100, (n) => ["plan", "-c", labWith(n), "sms:virtual"]],
  validate: ["modems", 100, (n) => ["validate", "-c", labWith(n)]],
  import: ["modems", 100, (n) => ["import", labWith(n), "--node", "n"]],
  doctor: ["modems", 100, (n) => ["doctor", "-c", labWith(n)]],
  trial: ["MB", 5, (n) => ["trial", "create", join(folderWith(), "t"), prefixWith(n)]],
  tests: ["SMS tests", 2, (n) => running(smsTests(n))],
  typescript: [
    "SMS in a test",
    5,
    (n) => running(suite({ "t.ts": testFile(ATTACH + SMS.repeat(n)) })),
  ],
  python: [
    "SMS in a test",
    5,
    (n) =>
      running(
        suite({ "t.py": PYTHON + "wait(bob.sms_was_received, alice.sms_send(bob))\n".repeat(n) }),
      ),
  ],
  shell: ["SMS", 5, () => ["shell", "--virtual", "--fast", "sms:virtual"]],
  compare: [
    "SMS tests",
    1,
    (n) => ["compare", "installed", "installed", ...running(smsTests(n)).slice(1)],
  ],
  bisect: [
    "builds",
    8,
    (n) => {
      const body = testFile("await (await lab.hlr()).start();");
      const folder = suite({ "t.ts": body }, { resources: { ip_address: TWO_PHONES.ip_address } });
      return ["bisect", "--virtual", "--fast", folder, ...trials(n)];
    },
  ],
};

async function timeOf(name, size) {
  const input = name === "shell" ? `${SMS}\n`.repeat(size) : "";
  // A machine without hardware does not satisfy the doctor.
  const options = { input, reject: name !== "doctor" };
  const rounds = ["plan", "validate", "import", "doctor"].includes(name) ? 3 : 1;
  return (await median(rounds, () => time(CASES[name][2](size), options))).toFixed(2);
}

/** Until Chromium has drawn the page of a test with so many SMS. */
async function report() {
  const browser = await chromium.launch({ executablePath: findOnPath("chromium") });
  const lines = [];
  for (const size of [5, 50]) {
    const output = folderWith();
    await time([...CASES.typescript[2](size), "-o", output]);
    const seconds = await median(3, async () => {
      const [page, began] = [await browser.newPage(), performance.now()];
      await page.goto(`file://${output}/last_run/s:virtual/report.html`);
      await page.evaluate("new Promise(requestAnimationFrame)");
      return (performance.now() - began) / 1000;
    });
    lines.push(`${seconds.toFixed(2)} s for ${size} SMS`);
  }
  await browser.close();
  return `report: ${lines.join(", and ")}`;
}

const measures = Object.entries(CASES).map(([name, [unit, small]]) => [
  name,
  async () =>
    `${name}: ${await timeOf(name, small)} s for ${small} ${unit}, and ${await timeOf(name, 10 * small)} s for ${10 * small}`,
]);
await runCases({ ...Object.fromEntries(measures), report });
