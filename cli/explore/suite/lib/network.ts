// Sets a network up as a scene's settings say.
import type {
  Bts,
  ChannelCombination,
  Element,
  Lab,
  Network,
  PacketNetwork,
  Scene,
  SceneSettings,
} from "gsmlab";

export const DAEMONS = ["bsc", "msc", "hlr", "stp", "mgw", "bts", "pcu", "sgsn", "ggsn"] as const;
export type DaemonName = (typeof DAEMONS)[number] | "bscMgw";

/** Timeslots 2 to 5 are of this kind. */
const TRAFFIC: Record<NonNullable<SceneSettings["timeslots"]>, ChannelCombination> = {
  full: "TCH/F",
  separate: "TCH/F",
  half: "TCH/H",
  ipaccess: "TCH/F_PDCH",
  osmocom: "TCH/F_TCH/H_PDCH",
};
const HOPPING_SEQUENCE = 5;
/** Those of `alice`, `bob` and `carol`. */
export const NUMBERS = ["7001", "7002", "7003"] as const;

export async function setUp(lab: Lab, settings: SceneSettings): Promise<Scene> {
  await lab.poisonFreedMemory();
  const [relay, esme] = [await lab.relay(), await lab.esme()];
  await esme.setSystemId("explore");
  const pbx = settings.peer === "PBX" ? await lab.pbx() : undefined;
  const network = (await lab.hasOwnFiles())
    ? await startAsItIs(lab, settings, pbx)
    : await startAsSet(lab, settings, { pbx, esme });
  if (settings.peer === "SMS centre") await lab.smsCentre(network.msc);
  const phones = [await lab.modem(), await lab.modem(), await lab.modem()] as const;
  for (const [index, phone] of phones.entries()) {
    await network.addSubscriber(phone, { msisdn: NUMBERS[index] });
    await phone.connect(network.plmn);
    // One at a time, so that each run is like the last.
    await network.waitForAttach(phone, { timeoutMs: 30_000 });
  }
  const scene = {
    lab,
    network,
    relay,
    esme,
    pbx,
    alice: phones[0],
    bob: phones[1],
    carol: phones[2],
  };
  await placeAlice(scene, settings.radio);
  return scene;
}

async function startAsItIs(
  lab: Lab,
  { cells = 1, packetData }: SceneSettings,
  pbx: Scene["pbx"],
): Promise<Network> {
  const bts = await Promise.all(Array.from({ length: cells }, () => lab.bts()));
  for (const cell of bts) await cell.keepAlive();
  return lab.startNetwork({ bts, pbx, packetData: !!packetData });
}

async function startAsSet(
  lab: Lab,
  settings: SceneSettings,
  { pbx, esme }: Pick<Scene, "pbx" | "esme">,
): Promise<Network> {
  const { cells = 1, codec, cipher = "a5_1", packetData, osmux, config = {} } = settings;
  const bts: Bts[] = [];
  while (bts.length < cells) bts.push(await cellWith(lab, settings));
  return lab.startNetwork({
    ...{
      bts,
      pbx,
      esmes: [esme],
      authentication: cipher !== "a5_0",
      encryption: cipher,
      packetData: !!packetData,
    },
    ...{ codecs: codec && [codec], osmux: osmux ? "on" : "off" },
    config: { ...config, bsc: [...handoverLines(settings), ...(config.bsc ?? [])] },
  });
}

async function cellWith(lab: Lab, settings: SceneSettings): Promise<Bts> {
  const { trx = 1, timeslots = "full", packetData, handover } = settings;
  const bts = await lab.bts();
  await bts.setTrxCount(trx);
  // It exits when it loses its BSC.
  await bts.keepAlive();
  if (timeslots === "separate") await bts.setTimeslot(0, 0, "CCCH");
  for (let carrier = 0; carrier < trx; carrier++) {
    for (let slot = 2; slot <= (packetData && carrier === 0 ? 5 : 7); slot++)
      await bts.setTimeslot(carrier, slot, TRAFFIC[timeslots]);
  }
  if (settings.hopping) await bts.setHopping(HOPPING_SEQUENCE);
  if (packetData) await bts.addConfig(`gprs mode ${packetData}`);
  if (handover) await bts.addConfig("neighbor lac 4242 arfcn 700 bsic 7");
  if (trx > 1) await bts.addConfig("channel allocator descending");
  return bts;
}

function handoverLines({ handover }: SceneSettings): string[] {
  if (!handover) return [];
  const own = handover === 1 ? ["handover1 power budget hysteresis 3"] : ["handover2 assignment 1"];
  return [
    "network",
    ...["handover 1", `handover algorithm ${handover}`, ...own].map((line) => ` ${line}`),
  ];
}

async function placeAlice(
  { lab, alice, network }: Scene,
  place: SceneSettings["radio"],
): Promise<void> {
  const [cell] = network.cells;
  if (!place || !cell) return;
  const radio = await lab.radio(alice);
  if (place === "weak") await radio.setLevel(cell, -102);
  if (place === "lossy") await radio.setLoss(0.15);
  if (place === "far") await radio.setDistance(25_000);
}

export function hasPacketData(network: Network): network is PacketNetwork {
  return "sgsn" in network;
}

export function packetNetworkOf({ network }: Scene): PacketNetwork {
  if (!hasPacketData(network)) throw new Error("The scene has no packet data");
  return network;
}

export function firstCellOf({ network }: Scene): Bts {
  const [cell] = network.cells;
  if (!cell) throw new Error("The scene has no cell");
  return cell;
}

export async function daemonOf(scene: Scene, name: DaemonName): Promise<Element | Bts> {
  if (name === "bts") return firstCellOf(scene);
  if (name === "pcu") return firstCellOf(scene).pcu();
  if (name === "sgsn" || name === "ggsn") return packetNetworkOf(scene)[name];
  return scene.network[name === "mgw" ? "mscMgw" : name];
}
