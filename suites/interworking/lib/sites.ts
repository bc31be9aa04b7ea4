import type { Bsc, Bts, Element, Hlr, Lab, Modem, Msc } from "gsmlab";

/** A BSC with its one cell. */
export interface Site {
  bsc: Bsc;
  bts: Bts;
}

export async function siteOf(lab: Lab, msc: Msc): Promise<Site> {
  const [bts, mgw] = [await lab.bts(), await lab.mgw()];
  const bsc = await lab.bsc({ msc, mgw });
  await mgw.start();
  await bsc.addBts(bts);
  await bsc.addConfig("network", " handover 1", " handover1 power budget hysteresis 999");
  return { bsc, bts };
}

async function carrierOf({ bts }: Site): Promise<string> {
  const { trx, bsic } = await bts.describe();
  return `arfcn ${trx[0]?.arfcn} bsic ${bsic}`;
}

/** As the daemons' `neighbor` commands name it. */
export async function cellOf({ bts }: Site): Promise<string> {
  const { lac, cellId } = await bts.describe();
  return `lac-ci ${lac} ${cellId}`;
}

/** Makes the two cells neighbours, and starts everything. Phones can camp only on the first. */
export async function start(core: Element[], first: Site, second: Site): Promise<void> {
  await first.bts.addConfig(`neighbor ${await cellOf(second)} ${await carrierOf(second)}`);
  await second.bts.addConfig(
    `neighbor ${await cellOf(first)} ${await carrierOf(first)}`,
    "cell barred 1",
  );
  for (const element of [...core, first.bsc, second.bsc, first.bts, second.bts])
    await element.start();
  for (const { bsc, bts } of [first, second]) await bsc.waitForBts(bts);
}

/** The BSC picks one of its calls. */
export async function orderHandover(from: Site, to: Site): Promise<void> {
  await from.bsc.vty(`handover any to ${await carrierOf(to)}`);
}

export async function attach(msc: Msc, hlr: Hlr, modems: Modem[]): Promise<void> {
  for (const modem of modems) {
    await hlr.addSubscriber(modem);
    await modem.connect(msc.plmn);
  }
  for (const modem of modems) await msc.waitForAttach(modem);
}
