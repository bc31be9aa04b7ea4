// The suite that dials 112, on a pool of real radios that names no chamber.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { range } from "../../support/core.ts";
import { folderWith } from "../../support/files.ts";

const pool = {
  ip_address: range(6, (n) => ({ addr: `127.0.9.${n + 1}` })),
  arfcn: [{ arfcn: 600, band: "GSM-1800" }],
  bts: [{ type: "osmo-bts-sysmo", ipa_unit_id: 1, addr: "127.0.9.99", band: "GSM-1800" }],
  modem: range(4, (n) => ({ path: `/usb${n}`, features: ["voice"] })),
};
const cwd = folderWith({
  "paths.conf": "state_dir: state",
  "resources.conf": JSON.stringify(pool),
  "suites/own/suite.conf": "resources: {}",
  "suites/own/routing.py": "assert True",
});
const command = (...args) => gsmlab([...args, "-c", "."], { cwd });

test("is refused before anything starts, with the remedy", async () => {
  const { exitCode, all } = await command("run", "emergency");
  assert.equal(exitCode, 2);
  assert.match(all, /is in no chamber, .* give each the trait chamber .*--rehearse/);
});

test("is left out of --all, which says why", async () => {
  const { exitCode, all } = await command("run", "--all", "own", "-t", "=routing");
  assert.equal(exitCode, 0, all);
  assert.match(all, /^Left out: emergency, .* in no chamber/m);
});

test("is rehearsed as it is", async () => {
  const { exitCode, all } = await command(
    "run",
    "--rehearse",
    "--fast",
    "emergency",
    "-t",
    "routing",
  );
  assert.equal(exitCode, 0, all);
});
