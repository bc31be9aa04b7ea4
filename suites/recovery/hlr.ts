import { survives } from "./lib/outage.ts";

export default survives(async ({ network, modems }) => {
  await network.hlr.restart();
  // Only a location update needs the HLR.
  await network.attach(...modems);
});
