import assert from "node:assert/strict";
import { test } from "gsmlab";

const WRONG_KI = "0123456789abcdef0123456789abcdef";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ authentication: true });

  const check = async (algorithm: string): Promise<void> => {
    const modem = await lab.modem({ auth_algo: algorithm });
    const ki = await modem.ki();
    assert.ok(ki, `${modem.label} has no Ki in the pool`);
    await step(`${algorithm}: a wrong Ki is rejected`, async () => {
      await modem.setKi(WRONG_KI);
      await network.addSubscriber(modem);
      await modem.connect(network.plmn);
      assert.match(await network.waitForReject(modem), /authentication failed/);
    });
    await step(`${algorithm}: the right Ki is accepted`, async () => {
      await modem.setKi(ki);
      await network.attach(modem);
    });
  };
  await Promise.all([check("comp128v1"), check("xor")]);
});
