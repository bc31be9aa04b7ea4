import { survives } from "./lib/outage.ts";

export default survives(async ({ network, bts }) => {
  await network.stp.restart();
  await network.waitForBts(bts);
});
