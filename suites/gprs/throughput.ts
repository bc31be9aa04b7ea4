import assert from "node:assert/strict";
import { test } from "gsmlab";

/** Half of what CS-1 carries on one timeslot. */
const LEAST_BITS_PER_SECOND = 4000;
/** iperf3 may miss the last packet, which takes 0.7 s on the way up. */
const SECONDS = { up: 12, down: 5 };

export default test(async ({ lab, step, kpi }) => {
  const network = await lab.startNetwork({ packetData: true });
  const phone = await network.activate(lab.modem());

  for (const direction of ["up", "down"] as const) {
    await step(`TCP ${direction}`, async () => {
      const { bitsPerSecond } = await phone.iperf3({
        direction,
        protocol: "tcp",
        seconds: SECONDS[direction],
      });
      kpi(`tcp_${direction}_kbit_s`, Math.round(bitsPerSecond / 100) / 10);
      assert.ok(bitsPerSecond >= LEAST_BITS_PER_SECOND, `only ${bitsPerSecond} bit/s arrived`);
    });
  }
});
