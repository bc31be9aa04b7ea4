// The rights that a pod gets for packet data, and what it leaves on its node.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { packetConf } from "../../support/packet-run.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { suite } from "../support/tiny-suites.ts";

const [NET_ADMIN, NET_RAW] = [1 << 12, 1 << 13];

const lab = new Installation(MAIN_NAMESPACE);
const tunnels = suite("tunnels", packetConf(), {
  "t.ts": `const network = await lab.startNetwork({ packetData: true });
    const phone = await network.activate(await lab.modem());
    await phone.ping(network.ggsn.address, { count: 1 });
    await phone.spawn(["sleep", "3600"]);
    writeFileSync("/tmp/pinged", "");
    await sleep(3_600_000);`,
});
const NAMES = ["tunnels-1", "tunnels-2"];
const clear = () =>
  lab.kubectl(
    "delete",
    "--ignore-not-found",
    ...NAMES.map((name) => `testrun/${name}`),
    `configmap/${tunnels.metadata.name}`,
  );
await clear();
after(() => (lab.history.stop(), clear()));

describe("runs that want a gprs modem", { concurrency: true }, () => {
  test("add nothing to their node, hand NET_ADMIN only to the GGSN, and leave nothing", async () => {
    // That pod has the node's network too. Other tests' pods come and go with a veth each.
    const script = "ip -brief link | grep -v ^veth | cut -d' ' -f1; ip -4 route";
    const stateOfTheNode = () => lab.exec("daemonset/gsmlab-virtual-lab", script);
    await lab.api.create(KINDS.configMap, tunnels);
    const runs = await Promise.all(NAMES.map((name) => lab.start(name, { suite: "tunnels" })));
    const pods = runs.map(({ status }) => status.pod);
    for (const pod of pods) {
      const hasPinged = () =>
        lab.exec(pod, "test -e /tmp/pinged").then(
          () => true,
          () => false,
        );
      await eventually(`${pod} to ping`, hasPinged);
    }
    assert.doesNotMatch(await stateOfTheNode(), /gsm|dummy|^100\./m);
    const capabilitiesOf = async (pattern) => {
      const find = `grep -la '${pattern}' /proc/[0-9]*/cmdline | head -1`;
      const status = await lab.exec(pods[0], `grep CapEff $(dirname $(${find}))/status`);
      return parseInt(status.split("\t")[1], 16);
    };
    assert.equal(await capabilitiesOf("osmo-ggs[n].cfg"), NET_ADMIN | NET_RAW);
    assert.equal(await capabilitiesOf("osmo-sgs[n].cfg"), NET_RAW);
    assert.equal(await capabilitiesOf("typescrip[t]/main"), NET_RAW);

    for (const pod of pods) await lab.signal(pod, "KILL");
    for (const name of NAMES) await lab.ends(name, "Errored", /SIGKILL/);
    assert.doesNotMatch(await stateOfTheNode(), /gsm|dummy|^100\./m);
  });

  test("run where the chart gives no rights, until a test needs a tunnel", async (t) => {
    const plain = await Installation.create("no-tunnels");
    t.after(() => plain.remove());
    const modem = [{ path: "/m", features: ["gprs"] }];
    await plain.setPool(
      { ip_address: [{ addr: "127.9.1.1" }], modem },
      { "default-node": "node-2" },
    );
    const resources = { ip_address: [{}], modem: [{ features: ["gprs"] }] };
    const tests = { "a.ts": "", "b.ts": "await (await lab.ggsn()).start();" };
    await plain.api.create(KINDS.configMap, suite("gprs", { resources }, tests));
    await plain.submit("gprs", { suite: "gprs" });
    const { status } = await plain.ends("gprs", "Errored", /runner\.packetData/);
    assert.deepEqual(
      status.tests.map(({ outcome }) => outcome),
      ["passed", "errored"],
    );
    assert.equal(status.attempt, 1);
  });
});
