// An ordinary user, on a machine whose /dev/net/tun is open to them or is not.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { explainClosedTun } from "../../../runner-image/packet-data/rights.ts";
import { folderWith } from "../../support/files.ts";
import { packetSuite } from "../../support/packet-run.ts";

const ORDINARY = ["unshare", "--user", "--map-user=1000", "--map-group=1000"];
const CLOSE = 'mount --bind -o nodev /dev/net /dev/net && exec "$@"';
const WITH_CLOSED_TUN = [
  "unshare",
  "--map-root-user",
  "--mount",
  "sh",
  "-c",
  CLOSE,
  "-",
  ...ORDINARY,
];

async function gsmlabAs([program, ...prefix], args) {
  const cwd = folderWith(packetSuite("await phone.ping(internet, { count: 1 });").files);
  const command = [...prefix, process.execPath, packagePath("cli/main.ts"), ...args];
  const env = {
    OSMO_GSM_TESTER_STATE_DIR: join(cwd, "state"),
    XDG_CACHE_HOME: cwd,
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${cwd}/none`,
  };
  const { all, exitCode } = await execa(program, command, { cwd, env, all: true, reject: false });
  const result = () => JSON.parse(readFileSync(join(cwd, "gsmlab-runs/last_run/s/result.json")));
  return { all, exitCode, result };
}

const RUN = ["run", "s", "--suites-dir", "suites"];

describe("for a user without capabilities", { concurrency: true }, () => {
  test("a ping passes where the device is open", async () => {
    const { exitCode, all } = await gsmlabAs(ORDINARY, RUN);
    assert.equal(exitCode, 0, all);
  });

  test("a closed device is the lab's fault, and no device's", async () => {
    const { result, all } = await gsmlabAs(WITH_CLOSED_TUN, RUN);
    assert.deepEqual([result().outcome, result().faults], ["Errored", []], all);
    assert.match(result().message, /needs \/dev\/net\/tun, open to this user \(EACCES/);
  });

  // A /proc that cannot be written stands in for Ubuntu's AppArmor profile.
  test("doctor notices a user namespace that can be made, but not used", async () => {
    const script = 'mount -o remount,bind,ro /proc && exec setpriv --bounding-set=-all "$@"';
    const prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "-"];
    const pool = JSON.stringify({ modem: [{ path: "/m", features: ["gprs"] }] });
    const conf = folderWith({ "paths.conf": "state_dir: state", "resources.conf": pool });
    const { all } = await gsmlabAs(prefix, ["doctor", "-c", conf]);
    assert.match(all, /^fault +packet data cannot .*Read-only.*\n.*apparmor_restrict_unpriv/m);
  });

  test("doctor says how to open it", async () => {
    const { exitCode, all } = await gsmlabAs(WITH_CLOSED_TUN, ["doctor", "--virtual"]);
    assert.equal(exitCode, 1);
    assert.match(all, /^fault +Packet data needs \/dev\/net\/tun.*\n +to mend it: .*chmod 666/m);
  });
});

test("a device that the runtime forbids is not put down to its mode", () => {
  const error = new Error("EPERM: operation not permitted, open '/dev/net/tun'");
  assert.match(explainClosedTun(error).remedy, /runc 1\.2\.0 .*crun 1\.5 .*runner\.tunResource/);
});
