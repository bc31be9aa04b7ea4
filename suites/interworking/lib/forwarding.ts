import type { Call, Lab } from "gsmlab";
import { orderHandover, type Scene, twoSites } from "./sites.ts";

/** Encryption Information. osmo-msc 1.9 permits no algorithm in a request that it passes on. */
export const NO_CIPHER = { identifier: 0x0a, value: [0x01] };

/**
 * A handover between MSCs, up to where the first calls the number that the second has given it.
 * Its own call handler knows no such number.
 */
export async function failToForward(lab: Lab): Promise<Scene & { call: Call }> {
  const scene = await twoSites(lab, { mscs: 2, relayed: true, cipher: "a5_0" });
  const { here, there, alice, bob, relays } = scene;
  await relays[1]?.setElement("Handover Request", NO_CIPHER);
  // osmo-msc crashes if the phone arrives before the second MSC has heard that it is all off.
  for (const modem of [alice, bob]) await (await lab.handset(modem)).refuse("handover");
  const call = await lab.call(alice, bob);
  await orderHandover(here, there);
  await lab.waitForMessage("Handover Request Acknowledge");
  await here.msc.waitForLog("unknown subscriber number '490\\d'", { timeoutMs: 10_000 });
  return { ...scene, call };
}
