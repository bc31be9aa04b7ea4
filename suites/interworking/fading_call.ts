import { test } from "gsmlab";
import { twoSites } from "./lib/sites.ts";

const ALGORITHM_2 = [
  "handover algorithm 2",
  "handover2 min rxlev -80",
  "handover2 window rxlev averaging 2",
  "handover2 window rxlev neighbor averaging 2",
  "handover2 power budget hysteresis 20",
];

// The BSC asks for the handover by itself, from the phone's measurements (TS 48.008 §3.1.5.1.1).
export default test(async ({ lab }) => {
  const { here, there, alice, bob } = await twoSites(lab, { relayed: true });
  await lab.call(alice, bob);
  await here.bsc.vty("configure terminal", "network", ...ALGORITHM_2);

  const radio = await lab.radio(alice);
  await radio.setLevel(there.bts, -60);
  await radio.setLevel(here.bts, -90);
  await lab.waitForMessage("Handover Required", { timeoutMs: 20_000 });
  await there.bsc.waitForChannel({ codec: "fr1" });
  await here.bsc.waitForChannel({ modem: bob });
  await lab.waitForSpeech(alice, bob);
});
