import { test } from "gsmlab";

/** Longer than a downlink lingers. The default of 44 s would only make the test slow. */
const READY_SECONDS = 4;
/** It fills a packet of 1,500 bytes, which SNDCP cuts into four. */
const LARGE = { bytes: 1472, count: 1 };

export default test(async ({ lab, step, measure, kpi }) => {
  const network = await lab.startNetwork({ packetData: true });
  const { sgsn, internet } = network;
  await sgsn.setReadyTimer(READY_SECONDS);
  const modem = await lab.modem();
  const phone = await measure("context", () => network.activate(modem));

  await step("from the phone", async () => {
    kpi("ping_up_ms", (await phone.ping(internet)).meanMs ?? "");
    await phone.ping(internet, LARGE);
  });
  await step("to the phone", async () => {
    kpi("ping_down_ms", (await internet.ping(phone)).meanMs ?? "");
  });
  await step("to the phone when it is idle", async () => {
    await sgsn.waitForStandby(modem);
    await internet.ping(phone, { count: 1 });
  });
  await step("from the phone when it is idle", async () => {
    await sgsn.waitForStandby(modem);
    await phone.ping(internet, { count: 1 });
  });
});
