import assert from "node:assert/strict";
import { test } from "gsmlab";

const KINDS = [
  { apn: "internet", protocol: "ip", families: ["ipv4"] },
  { apn: "inet6", protocol: "ipv6", families: ["ipv6"] },
  { apn: "inet46", protocol: "dual", families: ["ipv4", "ipv6"] },
] as const;

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ packetData: true });
  const { sgsn, internet } = network;
  const modem = await lab.modem();
  const apnsAtSgsn = async (): Promise<string[]> => (await sgsn.contexts()).map(({ apn }) => apn);

  await step("an unknown APN is refused", async () => {
    await assert.rejects(network.activate(modem, { apn: "nowhere" }), /missing or unknown APN/);
  });
  for (const { apn, protocol, families } of KINDS) {
    await step(`a context for ${families.join(" and ")}`, async () => {
      const context = await modem.activateContext({ apn, protocol });
      // A modem may make a context for each family.
      const apns = await apnsAtSgsn();
      assert.deepEqual([...new Set(apns)], [apn]);
      assert.ok(apns.length <= families.length, `the SGSN has ${apns.length} contexts`);
      assert.deepEqual(Object.keys(await context.addresses()), families);
      for (const family of families)
        await context.ping(internet, { count: 1, ipv6: family === "ipv6" });
      await context.deactivate();
      assert.deepEqual(await apnsAtSgsn(), []);
    });
  }
});
