import { test } from "gsmlab";
import { orderHandover, twoSites } from "./lib/sites.ts";

export default test(async ({ lab }) => {
  const { here, there, alice, bob } = await twoSites(lab);
  await lab.call(alice, bob);
  await orderHandover(here, there);
  await lab.waitForMessage("BSSMAP Handover Complete", { timeoutMs: 10_000 });
});
