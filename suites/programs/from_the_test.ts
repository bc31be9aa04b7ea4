import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const route = ["smpp", " esme second", "  no password", "  route prefix unknown isdn 8000"];
  const network = await lab.startNetwork({ config: { msc: route } });
  const command = ["python3", "lib/echo.py", network.msc.address, "second"];
  const second = await lab.program({ name: "second", command, ready: "^bound$" });
  await second.start();
  const [phone] = await network.attach(lab.modem());

  await step("each ESME gets only the SMS of its own route", async () => {
    for (const number of ["7000", "8000"]) {
      await phone.sendSms(number, `To ${number}`);
      await phone.waitForSms({ from: number, text: `To ${number}` });
    }
    assert.deepEqual(await second.grepLog("^echoing"), ["echoing To 8000"]);
  });
});
