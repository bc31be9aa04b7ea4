// A virtual lab whose chamber spans both nodes: osmo-bts-trx on the first, and its transceiver with
// the phones on the second.
import assert from "node:assert/strict";
import { BUS_IN_POD } from "../../../core/cluster/runner-protocol.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { kubectl } from "./cluster.ts";
import { Installation, NODES } from "./installation.ts";
import { content, GATE, suite } from "./tiny-suites.ts";

const [NEAR, FAR] = NODES;
const ON = `await (await lab.modem()).connect(); writeFileSync("${GATE}", ""); await sleep(600_000);`;
const addressOf = (node) =>
  kubectl("default", ["get", "node", node, "--output=jsonpath={.status.addresses[0].address}"]);
const trx = (n, chamber, node, [addr, trx_ip]) => ({
  label: `trx${n}`,
  type: "osmo-bts-trx",
  ipa_unit_id: 300 + n,
  band: "GSM-1800",
  ciphers: ["a5_0", "a5_1"],
  chamber,
  node,
  addr,
  osmo_trx: { type: "virtual", trx_ip },
});
const phone = (n, chamber, node) => ({
  label: `p${n}`,
  type: "virtual",
  path: `/p${n}`,
  imsi: `9017000000007${10 + n}`,
  ki: `${10 + n}`.repeat(16),
  auth_algo: "comp128v1",
  ciphers: ["a5_0", "a5_1"],
  features: ["sms", "voice", "gprs"],
  chamber,
  node,
});

/** The chamber `box` has p0 to p3 on the far node, and p4 with a cell of its own on the near one. */
async function pool() {
  const [near, far] = await Promise.all(NODES.map(addressOf));
  return {
    ip_address: Array.from({ length: 14 }, (_, n) => ({
      addr: `127.26.1.${n + 1}`,
      node: [...NODES],
    })),
    bts: [
      trx(0, "box", NEAR, [near, far]),
      trx(1, "box", NEAR, ["127.26.3.1", "127.26.4.1"]),
      trx(2, "alone", FAR, ["127.26.3.2", "127.26.4.2"]),
    ],
    arfcn: [760, 762, 764].map((arfcn) => ({ arfcn, band: "GSM-1800" })),
    modem: [
      ...[0, 1, 2, 3].map((n) => phone(n, "box", FAR)),
      phone(4, "box", NEAR),
      ...[5, 6].map((n) => phone(n, "alone", FAR)),
    ],
  };
}

/** The scenario `far` is for two of the far phones, and `near` for a run that one node can have. */
export async function twoNodeLab(name, more = {}) {
  const values = {
    virtualLab: { enabled: true, pool: false },
    runner: { packetData: true },
    ...more,
  };
  const prepare = async (lab) => {
    await lab.setPool(await pool());
    const wanting = (label, node) =>
      JSON.stringify({ resources: { bts: [{ label }], modem: [{ times: 2, node }] } });
    const files = { "far.conf": wanting("trx0", FAR), "near.conf": wanting("trx2", FAR) };
    await lab.api.create(KINDS.configMap, content("scenario", "places", files));
    const resources = { ip_address: [{ node: NEAR }], modem: [{ label: "p3" }] };
    await lab.api.create(KINDS.configMap, suite("on", { resources }, { "t.ts": ON }));
    return {};
  };
  const lab = await Installation.create(name, { values, prepare });
  await eventually("the phones of both nodes", async () => {
    const logs = await Promise.all(
      (await phonePods(lab)).map(({ metadata }) =>
        lab.kubectl("logs", metadata.name).catch(() => ""),
      ),
    );
    return logs.filter((log) => log.includes("are ready")).length === NODES.length;
  });
  return lab;
}

/** Resolves with the name of the pod on the far node, once the test has switched p3 on. */
export async function switchedOn(lab, name) {
  const { status } = await lab.start(name, { suite: "on" });
  await lab.exec(status.pod, `until [ -e ${GATE} ]; do sleep 0.2; done`);
  assert.equal(await isPowered(lab, "/p3"), true);
  return `${status.pod}-m1`;
}

async function phonePods(lab) {
  return (
    await lab.api.list(KINDS.pod, { labelSelector: "app.kubernetes.io/component=virtual-lab" })
  ).items;
}

/** As the far node's own ofono has it. */
export async function isPowered(lab, path) {
  const pod = (await phonePods(lab)).find(({ spec }) => spec.nodeName === FAR).metadata.name;
  const call = {
    destination: "org.ofono",
    path,
    interface: "org.ofono.Modem",
    member: "GetProperties",
  };
  const script = `const { Bus } = await import("/opt/gsmlab/runner-image/phones/ofono/bus.ts");
    const bus = await Bus.open("${BUS_IN_POD}");
    console.log((await bus.call(${JSON.stringify(call)}))[0].Powered);
    bus.close();`;
  return JSON.parse(
    await lab.kubectl("exec", pod, "--", "node", "--input-type=module", "--eval", script),
  );
}
