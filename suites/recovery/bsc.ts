import { survives } from "./lib/outage.ts";

export default survives(async ({ network, bts, modems }) => {
  // osmo-bts exits when it loses its BSC.
  await bts.keepAlive();
  await network.bsc.restart();
  await network.waitForBts(bts);
  for (const modem of modems) await network.waitForAttach(modem);
});
