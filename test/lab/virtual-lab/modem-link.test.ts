// Both ends of the link to another node's modems, in this process, on a real bus and ofonod.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { after, test } from "node:test";
import { GrantedModems } from "../../../runner-image/phones/remote/granted-modems.ts";
import { ModemServer } from "../../../runner-image/phones/remote/modem-server.ts";
import { RemoteNode } from "../../../runner-image/phones/remote/remote-node.ts";
import { Bus } from "../../../runner-image/phones/ofono/bus.ts";
import { setProperty } from "../../../runner-image/phones/ofono/device.ts";
import { startVirtualLab } from "../../../virtual-lab/virtual-lab.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";

const host = "127.0.0.1";
const folder = folderWith();
const phones = ["/m1", "/m10"].map((path, n) => ({ path, imsi: `90170000000090${n}` }));
const lab = await startVirtualLab({ modems: phones, socketDir: folder, stateDir: folder });
after(() => lab.stop());
const modems = new GrantedModems([{ path: "/m1", virtual: true }], lab.dbusAddress);

const atOnce = (pass) => pass();

/** The runner's end reaches the other through a wire that keeps what crosses it. */
async function linked(t, { key, seconds = 60 } = {}) {
  const link = { node: "far", lease: { name: "l", seconds }, key: randomBytes(32).toString("hex") };
  const state = { crossed: "", isCut: false, isUntied: false };
  const server = new ModemServer(link, modems, () => (state.isUntied = true));
  const port = await server.listen(host);
  const wire = createServer((near) => {
    const far = connect(port, host);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      const pass = (bytes) => ((state.crossed += bytes), to.write(bytes));
      from.on(
        "data",
        (bytes) => state.isCut || (state.relay ?? atOnce)(() => pass(bytes), from === far),
      );
      from.on("error", () => undefined).on("close", () => state.isCut || to.destroy());
      t.after(() => from.destroy());
    }
  });
  await once(wire.listen(0, host), "listening");
  const node = await RemoteNode.join(
    { ...link, key: key ?? link.key },
    { host, port: wire.address().port },
    join(folderWith(), "bus"),
  );
  t.after(() => (node.release(), server.close(), wire.close()));
  return { node, state, server };
}

const ofono = (bus, path, { interface: name, ...call }) =>
  bus.call({ destination: "org.ofono", path, interface: `org.ofono.${name}`, ...call });
const POWER = setProperty("Modem", "Powered", true);
const READ = { interface: "Modem", member: "GetProperties" };

test("the runner drives its modem, and can neither call, list nor overhear another", async (t) => {
  const { node, state } = await linked(t);
  const [far, near] = await Promise.all([Bus.open(node.dbusAddress), Bus.open(lab.dbusAddress)]);
  t.after(() => (far.close(), near.close()));
  const heard = new Set();
  far.on("signal", ({ path }) => heard.add(path));
  const daemon = {
    destination: "org.freedesktop.DBus",
    path: "/org/freedesktop/DBus",
    interface: "org.freedesktop.DBus",
  };
  await far.call({ ...daemon, member: "AddMatch", signature: "s", body: ["sender='org.ofono'"] });

  await ofono(near, "/m10", POWER);
  await ofono(far, "/m1", POWER);
  await eventually("its signals", () => heard.has("/m1"));
  assert.ok(!heard.has("/m10"));
  await assert.rejects(ofono(far, "/m10", READ), /D-Bus policy/);
  await assert.rejects(
    ofono(far, "/", { interface: "Manager", member: "GetModems" }),
    /D-Bus policy/,
  );
  await assert.rejects(node.packets("/m10/context1"), /of no modem of this run/);
  assert.deepEqual(await node.modems(), [["/m1", {}]]);
  assert.ok(state.crossed.length > 1000 && !state.crossed.includes("Powered"));

  await modems.switchOff();
  const powered = async (path) => (await ofono(near, path, READ))[0].Powered;
  assert.deepEqual([await powered("/m1"), await powered("/m10")], [false, true]);
});

test("a runner with another key gets nothing, and costs the right one nothing", async (t) => {
  const { node, state } = await linked(t, { key: "ab".repeat(32) });
  assert.match(node.lost.reason.message, /modems on far was lost: cannot connect/);
  assert.equal(state.isUntied, false);
});

test("both ends notice a link that falls silent", async (t) => {
  const { node, state } = await linked(t, { seconds: 9 });
  await node.confirm();
  assert.equal(node.lost.aborted, false);
  state.isCut = true;
  await node.confirm();
  assert.match(node.lost.reason.message, /modems on far was lost: nothing was heard for 3 s/);
  assert.equal(node.lost.reason.deviceId, undefined);
  await eventually("the pod to notice", () => state.isUntied);
});

test("the runner names the silence also if the other end hangs up first", async (t) => {
  const { node, state } = await linked(t, { seconds: 9 });
  // One last beat gets through. Its echo is late, so the runner's own patience ends later.
  const onlyLateEchoes = (pass, isEcho) => isEcho && setTimeout(() => pass(), 1500);
  state.relay = (pass, isEcho) => {
    if (!isEcho) state.relay = onlyLateEchoes;
    pass();
  };
  await once(node.lost, "abort");
  assert.match(node.lost.reason.message, /nothing was heard for 3 s/);
});

test("a pod that ends on a sound link is said to have stopped", async (t) => {
  const { node, server } = await linked(t);
  await node.confirm();
  server.close();
  await once(node.lost, "abort");
  assert.match(node.lost.reason.message, /its pod has stopped/);
});
