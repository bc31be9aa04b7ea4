import type { Bsc, Bts, Cipher, Hlr, Lab, Modem, Msc, Pbx, Relay } from "gsmlab";

/** A cell, with its own BSC. */
export interface Site {
  msc: Msc;
  bsc: Bsc;
  bts: Bts;
}

/** Both phones are attached `here`, since the cell `there` is barred. */
export interface Scene {
  here: Site;
  there: Site;
  alice: Modem;
  bob: Modem;
  /** Before the BSC `here`, and before the other, if they were asked for. */
  relays: Relay[];
}

/** Codec List (MSC Preferred), with GSM FR over IP. */
const CODEC_LIST = { identifier: 0x7d, value: [0x80], ifAbsent: true };

interface Options {
  mscs?: 1 | 2;
  /** Relays add the codec list that osmo-msc leaves out of some Handover Requests. */
  relayed?: boolean;
  cipher?: Cipher;
  pbx?: Pbx;
}

/** Two neighbouring cells of two BSCs, under one MSC or two. */
export async function twoSites(lab: Lab, options: Options = {}): Promise<Scene> {
  const { mscs = 1, relayed = false, cipher = "a5_1" } = options;
  const [hlr, stp, mgw, bscMgw] = [
    await lab.hlr(),
    await lab.stp(),
    await lab.mgw(),
    await lab.mgw(),
  ];
  const first = await lab.msc({ hlr, mgw, stp });
  const second = mscs === 1 ? first : await lab.msc({ hlr, mgw, stp });
  const siteOf = async (msc: Msc): Promise<Site> => ({
    msc,
    bsc: await lab.bsc({ msc, mgw: bscMgw }),
    bts: await lab.bts(),
  });
  const [here, there] = [await siteOf(first), await siteOf(second)];
  await introduce(here, there);
  await introduce(there, here);
  for (const element of [first, second, here.bsc, there.bsc]) await element.setEncryption(cipher);
  if (options.pbx) for (const msc of new Set([first, second])) await msc.setPbx(options.pbx);
  await there.bts.addConfig("cell barred 1");

  const relays = relayed ? [await lab.relay(here.bsc), await lab.relay(there.bsc)] : [];
  for (const relay of relays) await relay.setElement("Handover Request", CODEC_LIST);

  const core = [hlr, stp, mgw, bscMgw, ...new Set([first, second])];
  for (const element of [...core, here.bsc, there.bsc, here.bts, there.bts]) await element.start();
  for (const { bsc, bts } of [here, there]) await bsc.waitForBts(bts);
  const [alice, bob] = [await lab.modem(), await lab.modem()];
  await Promise.all([alice, bob].map((modem) => attach(hlr, first, modem)));
  return { here, there, alice, bob, relays };
}

export async function attach(hlr: Hlr, msc: Msc, modem: Modem): Promise<void> {
  await hlr.addSubscriber(modem);
  await modem.connect(msc.plmn);
  await msc.waitForAttach(modem);
}

/** The BSC picks one of its calls. */
export async function orderHandover(from: Site, to: Site): Promise<void> {
  await from.bsc.vty(`handover any to ${await carrierOf(to)}`);
}

export async function bar({ bsc }: Site, isBarred: boolean): Promise<void> {
  await bsc.vty("configure terminal", "network", "bts 0", `cell barred ${Number(isBarred)}`);
  await bsc.vty("bts 0 resend-system-information");
}

/** Sets one site up, with the other as its neighbour. */
async function introduce({ msc, bsc, bts }: Site, other: Site): Promise<void> {
  const cell = await cellOf(other.bts);
  const way =
    other.msc === msc ? `ran-pc ${other.bsc.pointCode}` : `msc-ipa-name ${nameOf(other.msc)}`;
  await msc.addConfig(
    "hlr",
    ` ipa-name ${nameOf(msc)}`,
    "msc",
    ` neighbor a ${cell} ${way}`,
    " handover-number range 4900 4909",
  );
  if (other.msc !== msc)
    await msc.addConfig("msc", ` neighbor a ${await cellOf(bts)} ran-pc ${bsc.pointCode}`);
  await msc.setAuthentication(true);
  await bsc.addBts(bts);
  await bsc.addConfig("network", " handover 1", " handover1 power budget hysteresis 999");
  await bts.addConfig(`neighbor ${cell} ${await carrierOf(other)}`);
}

async function cellOf(bts: Bts): Promise<string> {
  const { lac, cellId } = await bts.describe();
  return `lac-ci ${lac} ${cellId}`;
}

function nameOf({ pointCode }: Msc): string {
  return `msc-${pointCode}`;
}

async function carrierOf({ bts }: Site): Promise<string> {
  const { trx, bsic } = await bts.describe();
  return `arfcn ${trx[0]?.arfcn} bsic ${bsic}`;
}
