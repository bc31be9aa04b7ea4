// What `doctor --cluster` says where the chart's values, and not the devices, are at fault.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";

async function labWith(t, values = {}) {
  const lab = await Installation.create("doctor", { values });
  t.after(() => lab.remove());
  await lab.addDevices("a");
  return lab;
}

async function assertFinds(lab: Installation, ...findings: [RegExp, RegExp][]) {
  const { stdout, stderr, exitCode } = await lab.gsmlab("doctor", "--cluster");
  assert.equal(exitCode, 1, stdout + stderr);
  for (const [text, remedy] of findings)
    assert.match(stdout, new RegExp(`${text.source}.*\n +to mend it: .*${remedy.source}`));
}

describe("doctor --cluster", { concurrency: 2 }, () => {
  test("finds no fault with the virtual lab", async (t) => {
    const lab = new Installation(MAIN_NAMESPACE);
    t.after(() => lab.history.stop());
    const { stdout, exitCode } = await lab.gsmlab("doctor", "--cluster");
    assert.equal(exitCode, 0, stdout);
    assert.match(stdout, /^ok +\/dev\/net\/tun$.*^ok +the virtual lab's phones$/ms);
    const { stderr } = await lab.gsmlab("doctor", "--cluster", "--node", "nowhere");
    assert.match(stderr, /--node: .*nowhere/);
  });

  test("names the values that real devices need, and a node that is not there", async (t) => {
    const lab = await labWith(t, { runner: { dbusFolder: "/run/no-bus" } });
    const sdr = { type: "osmo-bts-trx", osmo_trx: { launch_trx: true, type: "lms" } };
    const bts = [sdr, { type: "osmo-bts-oc2g" }].map((traits, n) => ({
      ...traits,
      addr: `127.9.2.${n + 1}`,
      band: "GSM-1800",
      ipa_unit_id: n,
    }));
    const modem = [{ path: "/m", features: ["gprs"] }];
    await lab.setPool({ bts, modem, ip_address: [{ addr: "127.9.1.1", node: "nowhere" }] });
    await assertFinds(
      lab,
      [/no pod can open the USB device/, /runner\.privilegedUsb/],
      [/is reached over ssh, and pods have no key/, /runner\.sshSecret/],
      [/pods have no rights for packet data/, /runner\.packetData/],
      [/Cannot reach D-Bus/, /runner\.dbusFolder/],
      [/On nowhere:\nfault +the node/, /default-node/],
    );
  });

  test("says what keeps a runner's pod from being admitted", async (t) => {
    const lab = await labWith(t);
    const level = "pod-security.kubernetes.io/enforce=baseline";
    await lab.kubectl("label", "namespace", lab.namespace, level);
    await assertFinds(lab, [/violates PodSecurity/, /enforce=privileged/]);
  });

  test("or from being scheduled", async (t) => {
    const lab = await labWith(t, { runner: { resources: { requests: { cpu: "999" } } } });
    await assertFinds(lab, [/Insufficient cpu/, /runner\.resources/]);
  });

  test("or from getting its volume, and then its image, and leaves no pod", async (t) => {
    // Only the virtual lab's node has that folder.
    const hostPath = { path: `/run/gsmlab/${MAIN_NAMESPACE}`, type: "Directory" };
    const lab = await labWith(t, {
      operator: { nodeSelector: { "kubernetes.io/hostname": NODES[1] } },
      runner: { image: { tag: "missing" } },
      trials: { volume: { hostPath } },
    });
    await assertFinds(
      lab,
      [/MountVolume.*"trials"/, /trials\.volume/],
      [/cannot start: .*Image/, /runner\.image/],
    );
    const { items } = await lab.api.list(KINDS.pod, { labelSelector: "gsmlab.dev/doctor" });
    assert.ok(items.every(({ metadata }) => metadata.deletionTimestamp));
  });
});
