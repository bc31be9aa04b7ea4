import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, kpi }) => {
  const network = await lab.startNetwork({ packetData: true });
  const modems = await lab.modems(4);
  const phones = await step("all four get a context", () =>
    Promise.all(modems.map((modem) => network.activate(modem))),
  );

  await step("each has an address of its own", async () => {
    const addresses = await Promise.all(phones.map((phone) => phone.addresses()));
    assert.equal(new Set(addresses.map(({ ipv4 }) => ipv4)).size, 4);
  });
  await step("all four upload at once", async () => {
    const uploads = phones.map((phone) => phone.iperf3({ protocol: "tcp", seconds: 4 }));
    const rates = (await Promise.all(uploads)).map(({ bitsPerSecond }) => bitsPerSecond);
    kpi("tcp_up_slowest_kbit_s", Math.round(Math.min(...rates) / 100) / 10);
  });
});
