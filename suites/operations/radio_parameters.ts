import assert from "node:assert/strict";
import { test } from "gsmlab";

/** Osmocom's IEs for repetition and overpower, as its manual of Abis has them. */
const [REPETITION, OVERPOWER] = ["0x60", "0x62"] as const;

export default test(async ({ lab }) => {
  const bts = await lab.bts();
  await bts.addConfig(
    ...["dtx uplink force", "dtx downlink", "repeat dl-facch all", "repeat rxqual 4"],
    ...["overpower dl-acch 2", "overpower rxqual 3", "overpower chan-mode any"],
    ...["bs-power-control", " mode dyn-bts", " bs-power dyn-max 12"],
  );
  const network = await lab.startNetwork({ bts: [bts] });
  await lab.call(...(await network.attach(lab.modem(), lab.modem())));

  const { elements = {} } = (await lab.messages("Channel Activation")).at(-1) ?? {};
  assert.equal(elements.mode?.[0], 0b11, "DTX in both directions (TS 48.058 §9.3.6)");
  assert.deepEqual(elements.bsPower, [0], "full power on the BCCH carrier (TS 45.008 §7.1)");
  assert.deepEqual(elements[OVERPOWER], [0b11_011_010], "SACCH and FACCH, from RXQUAL 3, by 2 dB");
  assert.deepEqual(elements[REPETITION], [0b100_0011], "from RXQUAL 4, all of the FACCH");
});
