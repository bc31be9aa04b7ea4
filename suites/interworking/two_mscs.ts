import { test } from "gsmlab";
import { attach, cellOf, orderHandover, siteOf, start } from "./lib/sites.ts";

export default test(async ({ lab, step }) => {
  const [hlr, stp, mgw] = [await lab.hlr(), await lab.stp(), await lab.mgw()];
  const [home, other] = [await lab.msc({ hlr, mgw, stp }), await lab.msc({ hlr, mgw, stp })];
  const [here, there] = [await siteOf(lab, home), await siteOf(lab, other)];
  await home.addConfig(
    "hlr",
    " ipa-name home",
    "msc",
    ` neighbor a ${await cellOf(there)} msc-ipa-name other`,
    ` neighbor a ${await cellOf(here)} ran-pc ${here.bsc.pointCode}`,
  );
  await other.addConfig(
    "hlr",
    " ipa-name other",
    "msc",
    ` neighbor a ${await cellOf(here)} msc-ipa-name home`,
    ` neighbor a ${await cellOf(there)} ran-pc ${there.bsc.pointCode}`,
    " handover-number range 4900 4909",
  );
  await start([hlr, stp, mgw, home, other], here, there);
  const [alice, bob] = [await lab.modem(), await lab.modem()];
  await attach(home, hlr, [alice, bob]);
  await lab.call(alice, bob);

  await step("the other MSC's BSC makes a channel ready", async () => {
    await orderHandover(here, there);
    await lab.waitForMessage("Handover Request Acknowledge");
    await lab.waitForMessage("BSSMAP Handover Complete");
    await lab.waitForSpeech(alice, bob);
  });
});
