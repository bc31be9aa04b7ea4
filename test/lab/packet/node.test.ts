// What runs with packet data do to the node that they share.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { execa } from "execa";
import { RunScope } from "../../../runner-image/host/scope/run-scope.ts";
import { TestScope } from "../../../runner-image/host/scope/test-scope.ts";
import { openLink } from "../../../runner-image/packet-data/context-interface.ts";
import { shieldNode } from "../../../runner-image/packet-data/shield.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { ip } from "../../support/ip.ts";
import { packetConf, packetTest } from "../../support/packet-run.ts";
import {
  crashTracer,
  execute,
  PHONES,
  planFor,
  sctpStandIn,
  startPhones,
} from "../../support/virtual-node.ts";
import { descendantsOf, survivorsOf, untilHolding } from "../../support/virtual-run.ts";
import { plugIn, serveDhcp } from "./modem-stand-in.ts";

const RUNNER = new URL("../../../runner-image/run/run-suite.ts", import.meta.url);
const PING = `
  await phone.ping(network.ggsn.address, { count: 1 });
  await internet.ping(phone, { count: 1 });
  kpi("address", (await phone.addresses()).ipv4);`;
/** A modem in raw IP mode, with a network behind it that answers each ping. */
const RAW_IP_MODEM = `
import fcntl, os, struct
tun = os.open("/dev/net/tun", os.O_RDWR)
fcntl.ioctl(tun, 0x400454CA, struct.pack("16sH22x", b"wwan0", 0x1001))
print("ready", flush=True)
while True:
    p = os.read(tun, 2000)
    if p[0] != 0x45 or p[9] != 1:
        continue
    icmp = p[20:]
    is_first_fragment = struct.unpack_from("!H", p, 6)[0] & 0x1FFF == 0
    if is_first_fragment:
        check = struct.unpack_from("!H", p, 22)[0] + 0x800
        icmp = struct.pack("!BBH", 0, 0, (check & 0xFFFF) + (check >> 16)) + p[24:]
    os.write(tun, p[:12] + p[16:20] + p[12:16] + icmp)
`;

const { dbusAddress } = await startPhones(PHONES.slice(0, 3));

/** The test's phones are real modems to the runner, unless this says otherwise. */
function packetPlan(body, { virtual }) {
  const plan = planFor({ "t.ts": packetTest(body) }, packetConf());
  for (const modem of plan.resources.modem) modem.virtual = virtual;
  return plan;
}

async function stateOfTheNode() {
  const script = "ip -brief link | cut -d' ' -f1; ip -4 route show table all; nft list tables";
  return (await execa("sh", ["-c", script])).stdout;
}

test("a real modem's interface carries the context, and after SIGKILL the node is as it was", async (t) => {
  const plan = packetPlan(`${PING} await step("holding", () => new Promise(() => {}));`, {
    virtual: false,
  });
  const { serveContext, unplug } = await plugIn(dbusAddress);
  t.after(unplug);
  const before = (await stateOfTheNode()).replace(/^lan@.*\n/m, "").replace(/@.*/, "");
  const outputDir = folderWith();
  const options = JSON.stringify({ outputDir, sctpStandIn, crashTracer, dbusAddress });
  const runner = execa(process.execPath, ["--input-type=module"], {
    input: `import { runSuite } from "${RUNNER}";
      const signal = new AbortController().signal;
      await runSuite(${JSON.stringify(plan)}, { ...${options}, signal, onEvent() {} });`,
    env: { TMPDIR: folderWith() },
    reject: false,
  });
  t.after(() => runner.kill("SIGKILL"));
  await serveContext(plan.resources.modem[0].path);
  await untilHolding(outputDir);
  assert.match(await stateOfTheNode(), /^dummy0.*table netdev gsmlab_dummy0_1$/ms);
  const family = descendantsOf(runner.pid);

  runner.kill("SIGKILL");

  await eventually("every process to end", () => survivorsOf(family).length === 0);
  assert.equal((await stateOfTheNode()).replace(/@.*/, ""), before);
});

function aScope(t) {
  const options = { outputDir: folderWith(), signal: t.signal, onEvent() {} };
  const run = new RunScope(planFor({ "t.ts": "" }, { resources: { ip_address: [{}] } }), options);
  const scope = new TestScope(run, "t.ts", folderWith());
  t.after(() => (scope.end(new Error("over")), scope.teardown.run()));
  return scope;
}

const FROM_OFONO = { address: "100.64.0.9", gateway: "100.64.0.10" };

test("a modem in raw IP mode works with ofono's address and MTU, and the node sees none of its packets", async (t) => {
  const modem = spawn("python3", ["-c", RAW_IP_MODEM], { stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => modem.kill("SIGKILL"));
  await once(modem.stdout, "data");
  await ip(["link set wwan0 mtu 1400 up"]);
  const scope = aScope(t);
  const forOthers = () => readFileSync("/proc/net/snmp", "utf8").match(/^Ip: (?:\d+ ){4}(\d+)/m)[1];
  const before = forOthers();

  await shieldNode(scope, "wwan0");
  const { namespace } = await openLink(scope, "modem", { name: "wwan0", ipv4: FROM_OFONO });

  const ping = ["ping", "-c1", "-W1", "-s1472", "198.18.0.1"];
  assert.match(await namespace.require(ping), /1 received/);
  assert.deepEqual([forOthers(), [...scope.run.notes]], [before, []]);

  await ip(["link set wwan0 mtu 1300"]);
  await assert.rejects(namespace.require(ping));
  assert.deepEqual([...scope.run.notes], ["modem: wwan0 has lost packets: Message too long"]);
});

test("on Ethernet a lease goes before ofono's address, which serves if there is none", async (t) => {
  await ip(["link add wwan1 up type veth peer name far", "link set far up"]);
  await ip(["address add 192.0.2.1/24 dev far"]);
  t.after(() => ip(["link delete wwan1"]));
  const addressIn = async (scope) => {
    const link = await openLink(scope, "modem", { name: "wwan1", ipv4: FROM_OFONO });
    await link.namespace.close();
    return [link.addresses.ipv4, ...scope.run.notes].join();
  };
  assert.match(await addressIn(aScope(t)), /^100\.64\.0\.9,modem got no address by DHCP/);
  const server = serveDhcp("far", "192.0.2.7");
  t.after(() => server.kill("SIGKILL"));
  assert.equal(await addressIn(aScope(t)), "192.0.2.7");
});

test("two runs have tunnels and a subnet each, and add neither to the node", async () => {
  const before = await stateOfTheNode();
  const plans = [0, 1].map(() => packetPlan(PING, { virtual: true }));
  const during = [];
  const onEvent = ({ message }) => /pings/.test(message) && during.push(stateOfTheNode());
  const runs = await Promise.all(plans.map((plan) => execute(plan, { dbusAddress, onEvent })));
  for (const { result } of runs) assert.equal(result.outcome, "Passed", result.message);
  const subnets = runs.map(({ result }) => result.tests[0].kpis.address.replace(/\d+$/, ""));
  assert.notEqual(subnets[0], subnets[1]);
  assert.deepEqual(await Promise.all(during), [before, before, before, before]);
});
