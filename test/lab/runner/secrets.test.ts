// Keys and passwords that the pool names in place of giving them.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { planModem } from "../../../core/planning/run-plan/build.ts";
import { withSimKeys } from "../../../core/planning/run-plan/secrets.ts";
import { gsmlab } from "../../support/command.ts";
import { range } from "../../support/core.ts";
import { folderWith } from "../../support/files.ts";

const [KI, OPC] = ["5a".repeat(15) + "01", "7b".repeat(15) + "02"];
const PASSWORD = "a/b#c%41 d";
const BASIC = btoa(`admin:${PASSWORD}`);

function labWith(bts, files) {
  const keys = { auth_algo: "milenage", ki_secret: "sims/ki", opc_secret: "sims/opc" };
  const pool = {
    ip_address: range(6, (n) => ({ addr: `127.0.0.${n + 2}` })),
    arfcn: [{ arfcn: 600, band: "GSM-1800" }],
    bts: [{ label: "cell", ipa_unit_id: 1, band: "GSM-1800", addr: "127.0.0.9", ...bts }],
    modem: [{ type: "virtual", label: "usim", imsi: "901700000000001", ...keys }],
  };
  return folderWith({
    "paths.conf": "state_dir: state",
    "resources.conf": JSON.stringify(pool),
    "secrets/sims/ki": `${KI}\n`,
    ...files,
  });
}

const onStrip = (host) => [
  { power_supply: { type: "intellinet", device: `admin@${host}`, password_secret: "lab/strip" } },
];
const SECRETS = { "secrets/sims/opc": OPC, "secrets/lab/strip": `${PASSWORD}\r\n` };

test("a USIM attaches with its keys from secrets_dir, and no secret leaves the run", async () => {
  const printed = [OPC, PASSWORD, encodeURIComponent(PASSWORD), BASIC];
  const cwd = labWith(
    { type: "osmo-bts-virtual", trx_list: onStrip("127.0.0.1:1") },
    {
      ...SECRETS,
      "s/suite.conf": `resources: {ip_address: [{times: 6}], bts: [{}], modem: [{}]}
config: {msc: {net: {authentication: required}}}`,
      "s/a.ts": `import { test } from "gsmlab";
        export default test(async ({ lab }) => {
          await (await lab.startNetwork()).attach(await lab.modem());
          console.log(...${JSON.stringify(printed)});
        });`,
    },
  );
  const { exitCode, all } = await gsmlab(["run", "--fast", "-c", ".", "./s"], { cwd });
  assert.equal(exitCode, 0, all);
  const texts = readdirSync(join(cwd, "gsmlab-runs"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), "latin1"));
  assert.ok(texts.some((text) => text.includes("[key] [key] [key] [key]")));
  for (const secret of printed) assert.ok(!texts.some((text) => text.includes(secret)), secret);
});

test("a scenario's Ki outweighs the Secret that the pool names", () => {
  const traits = { path: "/a", ki_secret: "sims/ki" };
  const modem = planModem({ id: "a", label: "a", traits }, { ki: OPC });
  assert.equal(withSimKeys(modem, join(labWith({}), "secrets")).ki, OPC);
});

test("plan --json shows no password that a scenario wants", async () => {
  const bts = [{ trx_list: [{ power_supply: { device: "admin:sesame@strip" } }] }];
  const wants = JSON.stringify({ resources: { bts } });
  const cwd = labWith({ type: "osmo-bts-virtual" }, { "scenarios/own.conf": wants });
  const { all } = await gsmlab(["plan", "-c", ".", "sms:own", "--json"], { cwd });
  assert.ok(all.includes('"admin@strip"') && !all.includes("sesame"), all);
});

test("doctor logs in to a strip with its secret, or names the file that is missing", async (t) => {
  const strip = createServer(({ headers }, response) => {
    response.writeHead(headers.authorization === `Basic ${BASIC}` ? 200 : 401).end();
  });
  await once(strip.listen(0, "127.0.0.1"), "listening");
  t.after(() => strip.close());
  const host = `127.0.0.1:${strip.address().port}`;
  const doctor = async (files) => {
    const cwd = labWith({ type: "osmo-bts-virtual", trx_list: onStrip(host) }, files);
    return (await gsmlab(["doctor", "-c", "."], { cwd })).all;
  };
  assert.match(await doctor(SECRETS), new RegExp(`ok +the power strip ${host}$`, "m"));
  const without = await doctor({});
  assert.match(without, /put the OPc in the file sims\/opc of secrets_dir/);
  assert.match(without, /put the password in the file lab\/strip of secrets_dir/);
});
