import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";

const POOL = {
  // The command only tries to bind this address, which is reserved for documentation.
  ip_address: [{ addr: "127.0.9.1" }, { addr: "192.0.2.1", node: "other" }],
  modem: [{ path: "/virt0" }, { label: "gone", path: "/gone", node: "other" }],
};
const cwd = folderWith({
  "paths.conf": "state_dir: state",
  "resources.conf": JSON.stringify(POOL),
});

test("finds no fault with the embedded lab where the tests can run", async () => {
  const { exitCode, all } = await gsmlab(["doctor", "--virtual"], { env: { HOME: cwd } });
  assert.equal(exitCode, 0, all);
  assert.match(all, /^ok +osmo-msc \d.*^ok +namespaces/ms);
});

test("says how to get missing programs and a missing bus", async () => {
  const env = { PATH: cwd, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${join(cwd, "none")}` };
  const { exitCode, all } = await gsmlab(["doctor", "-c", "."], { cwd, env });
  assert.equal(exitCode, 1);
  assert.match(all, /^fault +osmo-msc is missing\n +to mend it: apt-get install osmo-msc/m);
  assert.match(all, /^fault +tcpdump is missing/m);
  assert.match(all, /^fault +Cannot reach D-Bus.*\n +to mend it: .*systemctl start dbus/m);
});

test("finds that a user without the right to capture cannot test real devices", async () => {
  const under = ["unshare", "--user", "--map-user=1000", "--map-group=1000", "--net"];
  const env = { DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${join(cwd, "none")}` };
  const { all } = await gsmlab(["doctor", "-c", "."], { cwd, env, under });
  assert.match(all, /^fault +tcpdump cannot capture: .*\n +to mend it: .*CAP_NET_RAW/m);
});

test("compares the pool with the host's addresses and with a real ofono", async () => {
  const script = `
    import { execa } from "execa";
    import { startVirtualLab } from "./virtual-lab/virtual-lab.ts";
    const [folder] = process.argv.slice(1);
    const modems = [{ label: "m", path: "/virt0", imsi: "901700000000001" }];
    const lab = await startVirtualLab({ modems, socketDir: folder, stateDir: folder + "/lab", log() {} });
    const env = { DBUS_SYSTEM_BUS_ADDRESS: lab.dbusAddress };
    for (const more of [[], ["--node", "this"]]) {
      const args = ["cli/main.ts", "doctor", "-c", folder, ...more];
      const { all, exitCode } = await execa(process.execPath, args, { env, all: true, reject: false });
      console.log(all + "\\nstatus " + exitCode);
    }
    await lab.stop();`;
  const setUp = ["sh", "-c", 'PATH=$PATH:/usr/sbin; ip link set lo up && exec "$@"', "-"];
  const node = [process.execPath, "--input-type=module", "-e", script, cwd];
  const { stdout } = await execa("unshare", ["-rn", ...setUp, ...node], { cwd: packagePath() });
  const [whole, thisNode] = stdout.split(/(?<=^status \d)/m);
  assert.match(whole, /fault +The address 192.0.2.1 is not on this node\n.*ip address add/);
  assert.match(
    whole,
    /ok +modem \/virt0\nfault +ofono has no \/gone \(gone\)\n.*\/virt0\n[^]*^status 1/m,
  );
  assert.match(thisNode, /status 0/);
});
