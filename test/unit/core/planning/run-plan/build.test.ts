import assert from "node:assert/strict";
import { test } from "node:test";
import { runPlanSchema } from "../../../../../core/planning/run-plan/format.ts";
import { aBts, aLab, aModem, aPlan, aRequest, problemsOf } from "../../../../support/core.ts";

const arfcn = [512, 514].map((number) => ({ arfcn: number, band: "GSM-1800" }));
const ONE_BTS = { resources: { bts: [{}] } };
const slots = (...names) => names.map((name) => (name ? { phys_chan_config: name } : {}));
const slotsOf = (trx) => trx.timeslot_list.map((slot) => slot.phys_chan_config);

test("a plan survives being stored", () => {
  const lab = aLab({ bts: [aBts(0)], arfcn, modem: [aModem(0)] });
  const text = JSON.stringify(aPlan(lab, aRequest({ resources: { bts: [{}], modem: [{}] } })));
  assert.equal(JSON.stringify(runPlanSchema.parse(JSON.parse(text))), text);
});

test("a scenario's network settings override defaults.conf, which keeps its digits", () => {
  const defaults = `
bsc:
  net: {mnc: 001, short_name: lab, encryption: a5_0, codec_list: [fr1, fr2]}
`;
  const net = { short_name: "mine", encryption: "a5_3", codec_list: ["hr3"] };
  const request = aRequest({}, { a: { config: { bsc: { net } } } });
  const { settings } = aPlan(aLab({}, { defaults }), request);
  assert.partialDeepStrictEqual(settings.bsc.net, { mnc: "001", mcc: "901", ...net });
  assert.deepEqual(settings.bsc.net.codec_list, ["hr3"]);
});

test("a BTS is its defaults, then its type's, then its entry, then the modifiers", () => {
  const trx = { nominal_power: 1, max_power_red: 1, arfcn: 868 };
  const defaults = {
    bsc_bts: {
      stream_id: 1,
      base_station_id_code: 1,
      emergency_calls_allowed: true,
      trx_list: [trx],
    },
    osmo_bts_trx: { base_station_id_code: 2, trx_list: [{ nominal_power: 2 }] },
  };
  const entry = { emergency_calls_allowed: false, trx_list: [{ max_power_red: 3 }] };
  const modifier = { num_trx: 2, trx_list: [{ timeslot_list: slots("", "", "TCH/H") }] };
  const lab = aLab({ bts: [aBts(0, entry)], arfcn }, { defaults });
  const [bts] = aPlan(lab, aRequest({ ...ONE_BTS, modifiers: { bts: [modifier] } })).resources.bts;
  assert.partialDeepStrictEqual(bts, {
    stream_id: 1,
    base_station_id_code: 2,
    emergency_calls_allowed: false,
    trx_list: [512, 514].map((number) => ({ arfcn: number, nominal_power: 2, max_power_red: 3 })),
  });
  assert.deepEqual(slotsOf(bts.trx_list[0]).slice(0, 4), [
    "CCCH+SDCCH4",
    "SDCCH8",
    "TCH/H",
    "TCH/F",
  ]);
});

test("the transceiver traits of 2017 override the defaults of 2024", () => {
  const defaults = { osmo_trx: { type: "uhd", launch_trx: true } };
  const entry = aBts(0, { launch_trx: false, trx_remote_ip: "10.0.0.9" });
  const [bts] = aPlan(aLab({ bts: [entry], arfcn }, { defaults }), aRequest(ONE_BTS)).resources.bts;
  assert.deepEqual(bts.osmo_trx, {
    type: "uhd",
    launch_trx: false,
    trx_ip: "10.0.0.9",
    rx_gain: 50,
  });
});

test("dynamic timeslots of defaults.conf become static on the virtual BTS, with a note", () => {
  const defaults = { bsc_bts: { trx_list: [{ timeslot_list: slots("", "TCH/F_TCH/H_PDCH") }] } };
  const lab = aLab({ bts: [aBts(0, { type: "osmo-bts-virtual" })], arfcn }, { defaults });
  const { resources, notes } = aPlan(lab, aRequest(ONE_BTS));
  assert.equal(slotsOf(resources.bts[0].trx_list[0])[1], "TCH/F");
  assert.match(notes[0], /no dynamic timeslots/);
});

test("with no ARFCN anywhere, the run is refused and the TRX named", () => {
  const [problem] = problemsOf(() => aPlan(aLab({ bts: [aBts(0)] }), aRequest(ONE_BTS)));
  assert.match(problem, /TRX 0 of "b0" has no ARFCN/);
});

test("a surplus modifier creates no resource", () => {
  const request = aRequest({ ...ONE_BTS, modifiers: { bts: [{ times: 2, stream_id: 9 }] } });
  const { resources, notes } = aPlan(aLab({ bts: [aBts(0), aBts(1)], arfcn }), request);
  assert.equal(resources.bts.length, 1);
  assert.match(notes[0], /surplus is ignored/);
});

test("tests carry their selection and their timeouts", () => {
  const suite = { config: { suite: { s: { happy: { timeout: "5m" } } } } };
  const request = aRequest(suite, {}, { files: { "Happy.py": "", "sad.ts": "" } });
  assert.deepEqual(aPlan(aLab({}), request, { tests: ["sad"] }).suite.tests, [
    { file: "Happy.py", selected: false, timeoutSeconds: 300 },
    { file: "sad.ts", selected: true, timeoutSeconds: undefined },
  ]);
});

test("a test is skipped on a BTS that lacks its timeslot, unless no other is left", () => {
  const files = { "a.ts": "", "b.ts": "" };
  const needs = { needs_timeslot: "TCH/F_TCH/H_PDCH" };
  const planOn = (type, settings) => {
    const request = aRequest({ ...ONE_BTS, config: { suite: { s: settings } } }, {}, { files });
    return aPlan(aLab({ bts: [aBts(0, { type })], arfcn }), request);
  };
  const selected = ({ suite }) => suite.tests.map((each) => each.selected);
  assert.deepEqual(selected(planOn("osmo-bts-sysmo", { b: needs })), [true, true]);
  const plan = planOn("nanobts", { b: needs });
  assert.deepEqual(selected(plan), [true, false]);
  assert.match(plan.notes.join(), /b\.ts needs a TCH\/F_TCH\/H_PDCH timeslot.* skipped/);
  assert.throws(() => planOn("nanobts", { a: needs, b: needs }), /a\.ts needs a TCH/);
});

test("a gain that osmo-bts-trx would refuse does not load", () => {
  const withGain = (rx_gain) => aLab({ bts: [aBts(0, { osmo_trx: { rx_gain } })] });
  withGain(50);
  assert.throws(() => withGain(51), /rx_gain.*50/);
});
