// From a pool to the pod that a run on it gets.
import assert from "node:assert/strict";
import { test } from "node:test";
import { configMapLibrary, contentConfigMap } from "../../../core/cluster/config-maps.ts";
import { readLabConfig } from "../../../core/lab/config/lab-config.ts";
import { emptyLedger, grant } from "../../../core/planning/ledger/ledger.ts";
import { decide } from "../../../core/planning/planner/decide.ts";
import { resolveRequest } from "../../../core/lab/request/request.ts";
import { buildBundle } from "../../../operator/launch/bundle.ts";
import { aRun, LIMITS, NOW } from "./builders.ts";

const KI = "ab".repeat(16);
const bts = (traits) => ({
  bts: [{ ipa_unit_id: 1, band: "GSM-900", addr: "10.0.0.2", ...traits }],
});
const SDR = { type: "osmo-bts-trx", osmo_trx: { launch_trx: true } };

function podFor(pool, { runner = {}, modifiers, file = "", want = {} } = {}) {
  const resources = Object.fromEntries(
    Object.entries(pool).map(([kind, list]) => [kind, [{ times: list.length, ...want }]]),
  );
  const files = new Map([
    ["suite.conf", JSON.stringify({ resources, modifiers })],
    ["a.ts", file],
  ]);
  const request = resolveRequest(configMapLibrary([contentConfigMap("suite", "sms", files)]), {
    suite: "sms",
    scenarios: [],
  });
  const content = JSON.stringify({ ...pool, arfcn: [{ arfcn: 50, band: "GSM-900" }] });
  const lab = readLabConfig({ resources: { name: "pool", content } }, { defaultNode: "node" });
  const run = { uid: "uid", name: "run", attempt: 1 };
  const [{ allocation }] = decide({
    lab,
    ledger: emptyLedger(),
    waiting: [{ ...run, request, priority: 0, createdAt: 0 }],
  });
  const { holder } = grant(emptyLedger(), { run, request, allocation, now: NOW });
  const settings = {
    runs: LIMITS,
    artifacts: {},
    runner: {
      resources: {},
      sshSecret: "",
      privilegedUsb: false,
      dbusFolder: "/run/dbus",
      packetData: false,
      appArmorProfile: {},
      seLinuxOptions: {},
      ...runner,
    },
  };
  const { pod } = buildBundle({
    lab,
    request,
    allocation,
    holder,
    run: aRun(),
    settings,
    operatorUrl: "",
  });
  return {
    pod,
    container: pod.spec.containers[0],
    volumes: Object.fromEntries(pod.spec.volumes.map((each) => [each.name, each])),
  };
}

test("modems get the node's D-Bus and their own keys, and the pod shows no Ki", () => {
  const modem = [
    { path: "/a", ki: KI },
    { path: "/b", ki_secret: "sims/b" },
  ];
  const { pod, volumes } = podFor({ modem });
  assert.equal(volumes.dbus.hostPath.path, "/run/dbus");
  assert.deepEqual(volumes["ki-0"].secret, {
    secretName: "sims",
    items: [{ key: "b", path: "b" }],
  });
  assert.ok(!JSON.stringify(pod).includes(KI));
});

test("a suite cannot have a Secret mounted that the pool does not name", () => {
  const { volumes } = podFor(
    { modem: [{ path: "/a" }] },
    { modifiers: { modem: [{ ki_secret: "gsmlab-ui/token" }] } },
  );
  assert.deepEqual(Object.keys(volumes), ["work", "run", "dbus"]);
});

test("an OPc and a strip's password are mounted like a Ki, and so are a scenario's own keys", () => {
  const power_supply = { type: "intellinet", device: "a@b", password_secret: "strips/rack" };
  const { volumes } = podFor(
    {
      ...bts({ type: "nanobts", trx_list: [{ power_supply }] }),
      modem: [{ path: "/a", opc_secret: "sims/opc" }, { path: "/b" }],
    },
    {
      modifiers: {
        modem: [{ ki_secret: "gsmlab-kis/suite-1" }, { ki_secret: "gsmlab-kis/imsi-1" }],
      },
    },
  );
  const mounted = Object.values(volumes).flatMap(
    ({ secret }) => secret?.items?.map(({ key }) => `${secret.secretName}/${key}`) ?? [],
  );
  assert.deepEqual(mounted.sort(), ["gsmlab-kis/suite-1", "sims/opc", "strips/rack"]);
});

test("only a run with a remote device gets the ssh Secret, and it cannot do without", () => {
  const runner = { sshSecret: "ssh" };
  const remoteSdr = {
    ...SDR,
    osmo_trx: { launch_trx: true, remote_user: "lab", trx_ip: "10.0.0.3" },
  };
  for (const traits of [
    { type: "osmo-bts-sysmo" },
    { type: "osmo-bts-oc2g" },
    remoteSdr,
    { ...SDR, osmo_trx: { launch_trx: true, type: "sc5" } },
  ]) {
    const { container, volumes } = podFor(bts(traits), { runner });
    assert.deepEqual(volumes.ssh.secret, { secretName: "ssh" });
    assert.equal(
      container.env[0].value,
      container.volumeMounts.find(({ name }) => name === "ssh").mountPath,
    );
    assert.throws(() => podFor(bts(traits)), /runner.sshSecret/);
  }
  assert.equal(podFor(bts(SDR), { runner }).volumes.ssh, undefined);
});

test("a USB device gets its device resource, or privilege if the chart allows that", () => {
  const runner = { privilegedUsb: true };
  const isPrivileged = (traits, options) =>
    podFor(bts(traits), options).container.securityContext.privileged;
  const strip = {
    type: "ipa-nanobts",
    trx_list: [{ power_supply: { type: "sispm", device: "01", port: "1" } }],
  };
  const plugged = { ...SDR, device_resource: "example.org/b200" };
  assert.deepEqual(
    [SDR, strip, plugged, { type: "osmo-bts-octphy" }].map((traits) =>
      isPrivileged(traits, { runner }),
    ),
    [true, true, false, false],
  );
  assert.equal(isPrivileged(SDR), false);
  assert.deepEqual(podFor(bts(plugged)).container.resources.limits, { "example.org/b200": "1" });
});

test("a plan too large for a Secret is refused", () => {
  assert.throws(() => podFor(bts(SDR), { file: "x".repeat(800_000) }), /too large for a Secret/);
});

test("an AppArmor profile is for pods with real modems, also in the form of Kubernetes 1.29", () => {
  const appArmorProfile = { type: "Localhost", localhostProfile: "gsmlab" };
  const seLinuxOptions = { type: "spc_t" };
  const confinement = (pool) => {
    const { pod, container } = podFor(pool, { runner: { appArmorProfile, seLinuxOptions } });
    const annotation =
      pod.metadata.annotations["container.apparmor.security.beta.kubernetes.io/runner"];
    return [
      container.securityContext.appArmorProfile,
      annotation,
      container.securityContext.seLinuxOptions,
    ];
  };
  assert.deepEqual(confinement({ modem: [{ path: "/a" }] }), [
    appArmorProfile,
    "localhost/gsmlab",
    seLinuxOptions,
  ]);
  assert.deepEqual(confinement({ modem: [{ type: "virtual", imsi: "901700000000001" }] }), [
    undefined,
    undefined,
    seLinuxOptions,
  ]);
  assert.deepEqual(confinement(bts(SDR)), [undefined, undefined, undefined]);
});

test("only a run that asks for a gprs modem gets the rights for tunnels, if the chart allows", () => {
  const pool = { modem: [{ path: "/m", imsi: "901700000000001", features: ["sms", "gprs"] }] };
  const rightsOf = (features, packetData) => {
    const { spec } = podFor(pool, { want: { features }, runner: { packetData } }).pod;
    const { capabilities, seccompProfile, privileged } = spec.containers[0].securityContext;
    const hasTun = spec.volumes.some(({ hostPath }) => hostPath?.path === "/dev/net/tun");
    return [capabilities.add.join(), seccompProfile.type, hasTun, privileged];
  };
  const usual = ["NET_RAW", "RuntimeDefault", false, false];
  assert.deepEqual(rightsOf(["gprs"], true), ["NET_RAW,NET_ADMIN", "Unconfined", true, false]);
  assert.deepEqual(rightsOf(["sms"], true), usual);
  assert.deepEqual(rightsOf(["gprs"], false), usual);
});

test("with runner.tunResource, a device plugin gives the tunnels' device", () => {
  const pool = { modem: [{ path: "/m", features: ["gprs"] }] };
  const runner = { packetData: true, tunResource: "example.org/tun" };
  const { container, volumes } = podFor(pool, { want: { features: ["gprs"] }, runner });
  assert.deepEqual(
    [container.resources.limits, volumes.tun],
    [{ "example.org/tun": "1" }, undefined],
  );
  assert.deepEqual(podFor(pool, { runner }).container.resources.limits, {});
});

test("a pod says for how long its remote radio can outlive it", () => {
  const secondsOf = (traits) =>
    podFor(bts(traits), { runner: { sshSecret: "ssh" } }).pod.metadata.annotations[
      "gsmlab.dev/afterglow-seconds"
    ];
  const sysmo = { type: "osmo-bts-sysmo" };
  const stations = [SDR, sysmo, { ...sysmo, heartbeat_timeout: 15 }];
  assert.deepEqual(stations.map(secondsOf), ["0", "13", "23"]);
});
