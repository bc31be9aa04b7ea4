import type { Bts, Lab, Network } from "gsmlab";

/** Each TRX has two speech channels, so two calls fill both. */
export async function twoFullCarriers(lab: Lab): Promise<{ bts: Bts; network: Network }> {
  const bts = await lab.bts();
  for (const trx of [0, 1]) {
    for (const timeslot of [2, 3]) await bts.setTimeslot(trx, timeslot, "TCH/F");
    for (const timeslot of [4, 5, 6, 7]) await bts.setTimeslot(trx, timeslot, "PDCH");
  }
  for (const timeslot of [0, 1]) await bts.setTimeslot(1, timeslot, "PDCH");
  return { bts, network: await lab.startNetwork({ bts: [bts] }) };
}
