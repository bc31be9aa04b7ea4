import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [phone] = await network.attach(lab.modem());
  const subscriber = `subscriber imsi ${await phone.imsi()}`;
  const order = async (command: string): Promise<void> => {
    await network.waitForRelease();
    await network.msc.vty(`${subscriber} ${command}`);
  };

  await step("an SMS", async () => {
    await order(`sms sender imsi ${await phone.imsi()} send Hello there`);
    await phone.waitForSms({ text: "Hello there", from: await phone.msisdn() });
  });
  await step("a silent call, with a notification during it", async () => {
    await order("silent-call start tch/f signalling");
    await network.bsc.waitForChannel({ modem: phone, timeslotType: "TCH/F" });
    await lab.waitForMessage("Assignment Complete", { modem: phone });
    await network.msc.vty(`${subscriber} ussd-notify 1 Hello`);
    await lab.waitForMessage("Register", { modem: phone });
    await network.msc.vty(`${subscriber} silent-call stop`);
  });
});
