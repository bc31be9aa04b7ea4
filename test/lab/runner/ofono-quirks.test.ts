import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Variant } from "dbus-next";
import { execute, planFor } from "../../support/virtual-node.ts";
import { testFile } from "../../support/virtual-run.ts";
import { IMSI, startOfono, SYSTEM_PATH } from "./stand-ins/ofono.ts";

const PRELUDE = `const modem = await lab.modem(); const plmn = { mcc: "901", mnc: "70" };`;
const REGISTER = "await modem.connect(plmn); while (!(await modem.isRegistered(plmn)));";
const refuse = (name) => () => assert.fail(name);

async function runOn(ofono, bodies, { traits, ...options } = {}) {
  const files = Object.fromEntries(
    bodies.map((body, index) => [`${index}.ts`, testFile(PRELUDE + body)]),
  );
  const plan = planFor(files, { resources: { modem: [{}] } });
  const [modem] = plan.resources.modem;
  Object.assign(modem, { path: SYSTEM_PATH, features: [...modem.features, "sim"], ...traits });
  for (const planned of plan.suite.tests) planned.timeoutSeconds = 60;
  const { result } = await execute(plan, { dbusAddress: ofono.dbusAddress, ...options });
  return { ...result, deviceId: modem.id };
}

async function passesOn(ofono, bodies, options) {
  const { outcome, message } = await runOn(ofono, bodies, options);
  assert.equal(outcome, "Passed", message);
}

describe("a modem", { concurrency: 3 }, () => {
  test("is found by its sysfs path, also under a new D-Bus path, and left powered off", async (t) => {
    const ofono = await startOfono(t);
    const onEvent = ({ type }) => type === "test-finished" && (ofono.modem.path += "1");
    await passesOn(ofono, [REGISTER, REGISTER], { onEvent });
    assert.equal(ofono.modem.Powered, false);
  });

  test("with the feature sim has its IMSI read from the card", async (t) => {
    await passesOn(await startOfono(t), [`assert.equal(await modem.imsi(), "${IMSI}");`]);
  });

  test("whose driver cannot dial ends the run as Errored, and names the ofono that can", async (t) => {
    const ofono = await startOfono(t, { "VoiceCallManager.Dial": refuse("NotImplemented") });
    const { outcome, message, faults } = await runOn(ofono, [
      `${REGISTER} await modem.dial("123");`,
    ]);
    assert.deepEqual([outcome, faults], ["Errored", []]);
    assert.match(message, /cannot make a call: .* ofono 2\.6 or later/);
  });

  test("that is real dials an emergency number only in a chamber", async (t) => {
    const ofono = await startOfono(t, {
      "VoiceCallManager.GetProperties": () => [
        "a{sv}",
        { EmergencyNumbers: new Variant("as", ["144"]) },
      ],
      "VoiceCallManager.Dial": refuse("Failed"),
    });
    const dial = (number, traits) =>
      runOn(ofono, [`${REGISTER} await modem.dial("${number}").catch(() => {});`], { traits });
    for (const number of ["112", "144"]) {
      const { outcome, message } = await dial(number, { virtual: false });
      assert.deepEqual(
        [outcome, ofono.calls.includes("VoiceCallManager.Dial")],
        ["Errored", false],
      );
      assert.match(message, /must not dial the emergency number .* the trait chamber/);
    }
    await dial("112", { virtual: false, chamber: "box" });
    assert.ok(ofono.calls.includes("VoiceCallManager.Dial"));
  });

  test("that cannot select a network manually does so automatically", async (t) => {
    const ofono = await startOfono(t, { "NetworkOperator.Register": refuse("NotSupported") });
    await passesOn(ofono, [REGISTER]);
    assert.ok(ofono.calls.includes("NetworkRegistration.Register"));
  });

  test("that registers by itself and fails its scan is not scanned again", async (t) => {
    const ofono = await startOfono(t, {
      "NetworkRegistration.Scan"() {
        ofono.modem.registered = true;
        assert.fail("Failed");
      },
    });
    await passesOn(ofono, [REGISTER]);
    assert.equal(ofono.calls.filter((name) => /Scan|Register$/.test(name)).length, 1);
  });

  test("is scanned again if the network was not there yet", async (t) => {
    let scans = 0;
    const scan = (usual) => (++scans === 1 ? ["a(oa{sv})", []] : usual());
    await passesOn(await startOfono(t, { "NetworkRegistration.Scan": scan }), [REGISTER]);
    assert.equal(scans, 2);
  });

  test("is left alone by a scan that returns after a power cycle", async (t) => {
    let release;
    const ofono = await startOfono(t, {
      "NetworkRegistration.Scan": (usual) =>
        new Promise((resolve) => (release = resolve)).then(usual),
      "NetworkRegistration.Register": (usual) => (release(), usual()),
    });
    const reconnect = `await modem.connect(plmn); await modem.registration(); await modem.registration();
      await modem.connect(); while (!(await modem.isRegistered())); await modem.disconnect();`;
    await passesOn(ofono, [reconnect]);
    assert.ok(release, "it was never scanned");
    assert.ok(!ofono.calls.includes("NetworkOperator.Register"));
  });

  test("that claims a registration is not taken for attached", async (t) => {
    const body = `const nitb = await lab.nitb(); await nitb.start(); ${REGISTER}
      await nitb.waitForAttach(modem, { timeoutMs: 300 });`;
    const plan = planFor(
      { "t.ts": testFile(PRELUDE + body) },
      { resources: { ip_address: [{}], modem: [{}] } },
    );
    plan.resources.modem[0].path = SYSTEM_PATH;
    const { result } = await execute(plan, { dbusAddress: (await startOfono(t)).dbusAddress });
    assert.match(result.message, /is roaming on 901-70.*osmo-msc_\S+ does not list it/);
  });

  test("that cannot go offline is powered off all the same", async (t) => {
    const set = (usual, name, { value }) =>
      name === "Online" && !value ? assert.fail("NotImplemented") : usual();
    await passesOn(await startOfono(t, { "Modem.SetProperty": set }), [REGISTER + REGISTER]);
  });

  test("that will not power on is at fault", async (t) => {
    const power = (usual, _name, { value }) => (value ? assert.fail("Failed") : usual());
    const result = await runOn(await startOfono(t, { "Modem.SetProperty": power }), [REGISTER]);
    assert.equal(result.outcome, "Errored");
    assert.deepEqual(result.faults, [{ deviceId: result.deviceId, message: result.message }]);
    assert.match(result.message, /will not come online: .*org\.ofono\.Error\.Failed/);
  });

  test("that vanishes in the middle of a test is at fault", async (t) => {
    const ofono = await startOfono(t);
    const onEvent = ({ message }) =>
      message === "hold" && ofono.signal("/", "Manager.ModemRemoved", "o", [ofono.modem.path]);
    const result = await runOn(
      ofono,
      [`${REGISTER} await step("hold", () => new Promise(() => {}));`],
      { onEvent },
    );
    assert.deepEqual([result.outcome, result.faults[0]?.deviceId], ["Errored", result.deviceId]);
  });

  test("is not made to look faulty by a test that switches it from two sides", async (t) => {
    await passesOn(await startOfono(t), [
      "await Promise.all([modem.connect(), modem.disconnect(), modem.connect()]);",
    ]);
  });
});
