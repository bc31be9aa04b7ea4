import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts({ trx_list: [{}, {}, {}] });
  await bts.setTrxCount(2);
  await bts.setHopping(5);
  const network = await lab.startNetwork({ bts: [bts], packetData: true });
  const context = await step("a phone activates a context on a PDCH that hops", () =>
    network.activate(lab.modem()),
  );
  await step("packets cross both ways", async () => context.ping(network.internet));
});
