import type { Bts, Modem, Network, Offer, TestContext } from "gsmlab";

/** One cell on the air, with two phones attached. */
export interface Scene extends TestContext {
  network: Network;
  cell: Bts;
  offer: Offer;
  alice: Modem;
  bob: Modem;
}
