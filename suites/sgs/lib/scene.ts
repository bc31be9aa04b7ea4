import type { Lab, Mme, Modem, Network, NetworkOptions } from "gsmlab";

/** TS 29.118 §9.4.17 */
export const SERVICE = { call: [1], sms: [2] };

interface Scene {
  network: Network;
  mme: Mme;
  onLte: Modem;
  on2g: Modem;
}

/** Both phones know the 2G cell, and one of them has then moved to LTE. */
export async function oneOnLte(lab: Lab, options?: NetworkOptions): Promise<Scene> {
  const network = await lab.startNetwork(options);
  const [onLte, on2g] = await network.attach(lab.modem(), lab.modem());
  const mme = await lab.mme(network.msc);
  await network.waitForRelease();
  await mme.attach(onLte);
  return { network, mme, onLte, on2g };
}
