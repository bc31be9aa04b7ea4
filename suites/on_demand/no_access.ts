import assert from "node:assert/strict";
import { test } from "gsmlab";

// The way to collect phones for an operator who lets each in by hand.
export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({
    subscribersOnDemand: true,
    config: {
      hlr: ["hlr", " store-imei", " subscriber-create-on-demand 10 none"],
      msc: ["msc", " check-imei-rqd early"],
    },
  });
  const phone = await lab.modem();
  const subscriber = `subscriber imsi ${await phone.imsi()}`;

  await step("a new phone is noted with its IMEI, and turned away", async () => {
    await phone.connect(network.plmn);
    await network.waitForReject(phone);
    await lab.waitForMessage("Check IMEI Result", { modem: phone });
    const serial = (await phone.info()).Serial?.slice(0, 14);
    assert.match(
      (await network.hlr.vty(`${subscriber} show`)).join("\n"),
      new RegExp(`IMEI: ${serial}`),
    );
  });
  await step("once it is allowed, it attaches with the number that it was given", async () => {
    const number = await network.hlr.numberOf(phone);
    assert.match(number ?? "", /^\d{10}$/);
    await network.hlr.vty(`${subscriber} update network-access-mode cs`);
    await network.attach(phone);
    assert.equal(await phone.msisdn(), number);
  });
});
