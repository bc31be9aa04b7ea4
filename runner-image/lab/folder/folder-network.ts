// The network of one test, made of the daemons that `--network` has files for.
import { placeOf } from "../../../core/network-folder/casting.ts";
import {
  configIn,
  type DaemonFile,
  fileOf,
  type NetworkFolder,
} from "../../../core/network-folder/network-folder.ts";
import type { Role } from "../../../core/network-folder/survey.ts";
import { CellSettings } from "../../../gsm/rules/cell.ts";
import { ConfigNode } from "../../../gsm/rules/configuration.ts";
import type { Offer } from "../../api/index.ts";
import { CheckFailed, labLimit, Unsuited, UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Bts } from "../../network/bts/bts.ts";
import { Network, type NetworkSettings } from "../../network/daemons/network.ts";
import { PacketNetwork } from "../../network/daemons/packet-network.ts";
import { Pbx } from "../../network/pbx/pbx.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Makers } from "../makers.ts";
import { Services } from "./services.ts";
import { CellSpeech, ciphersIn } from "./speech.ts";

const PHONE_CIPHERS = ["a5_0", "a5_1", "a5_3"] as const;

export class FolderNetwork {
  readonly network: Network;
  readonly #scope: TestScope;
  readonly #folder: NetworkFolder;
  readonly #services: Services;
  /** What the daemons make of their files, with their defaults. */
  #running = { msc: new ConfigNode(), bsc: new ConfigNode() };

  constructor(
    scope: TestScope,
    folder: NetworkFolder,
    lab: Makers & { handedOut: { phones: readonly Modem[] } },
    settings: NetworkSettings & { bts: Bts[] },
  ) {
    this.#scope = scope;
    this.#folder = folder;
    this.#services = new Services(scope, folder, lab.handedOut.phones);
    this.network = this.#assemble(lab, settings);
    const { pbx, subscribersOnDemand, ...others } = settings;
    const { msc, hlr } = this.network.daemons;
    // Each of these skips the test.
    this.network.configure(others);
    const socket = this.#rootOf("msc").child("msc").text("mncc external");
    if (socket) msc.servePbx(pbx ?? new Pbx(scope), socket);
    else if (pbx) throw new Unsuited('it needs a PBX, and the MSC has no "mncc external"');
    hlr.carriesSms = this.#services.sendsSmsOverGsup;
    hlr.isOnDemand = subscribersOnDemand === true;
    this.network.whenCoreIsUp = () => this.#complete();
  }

  offerOf(bts: Bts): Omit<Offer, "esmes"> & { esmes: Services["esmes"] } {
    const { cells } = this.#folder;
    const { number, lockedTrx = [] } = bts.inFolder ?? {};
    const speech = this.#speechOf(number);
    const { esmes, ussd, hasSms } = this.#services;
    const common = this.#commonCiphers();
    const packetData = this.#packetDataOf(bts);
    const offer = { speech: speech.calls(), neighbours: speech.neighbours(cells) };
    const leftOut = [
      ...lockedTrx.map(
        (trx) =>
          `TRX ${trx}: it is locked, though not in the run, since osmo-bts-trx would not start then`,
      ),
      ...speech.leftOut,
      ...packetData.leftOut,
    ];
    const ciphers = PHONE_CIPHERS.filter(
      (cipher) => common.includes(cipher) && !whyUntried(cipher, common),
    );
    const everywhere = [
      ...common.flatMap((cipher) => whyUntried(cipher, common) ?? []),
      ...this.#services.leftOut,
    ];
    return {
      ...offer,
      ciphers,
      ...{ esmes, ussd, hasSms, apns: packetData.apns, onDemand: this.#onDemand() },
      leftOut: [...leftOut.map((line) => `on ${bts.label}, ${line}`), ...everywhere],
    };
  }

  #assemble(lab: Makers, { bts, packetData }: NetworkSettings & { bts: Bts[] }): Network {
    const files = this.#folder.daemons;
    const at = (role: Role): { file: DaemonFile } => ({ file: fileOf(files, role) });
    const all = (role: Role): { file: DaemonFile }[] =>
      files.filter((file) => file.role === role).map((file) => ({ file }));
    const [stp, hlr] = [lab.stp(at("stp")), lab.hlr(at("hlr"))];
    const gateways = all("mgw").map((each) => lab.mgw(each));
    const [mscMgw, bscMgw] = (["msc", "bsc"] as const).map(
      (role) => gateways.find(({ name }) => at(role).file.peers.includes(name)) ?? gateways[0],
    );
    if (!mscMgw || !bscMgw) throw this.#mistakes(this.#folder.mistakes);
    const msc = lab.msc({ ...at("msc"), hlr, stp, mgw: mscMgw });
    const bsc = lab.bsc({ ...at("bsc"), msc, mgw: bscMgw });
    const [ggsn] = all("ggsn").map((each) => lab.ggsn(each));
    const [sgsn] = all("sgsn").map((each) => lab.sgsn({ ...each, hlr, ggsn }));
    const daemons = { stp, hlr, mscMgw, bscMgw, msc, bsc };
    const pool = gateways.filter((each) => each !== mscMgw && each !== bscMgw);
    if (packetData && sgsn && ggsn && bts.every((cell) => cell.inFolder?.gb)) {
      const more = pool.map((element) => ({ element, after: [] }));
      return new PacketNetwork(this.#scope, { ...daemons, sgsn, ggsn }, bts, more);
    }
    if (packetData)
      throw new Unsuited("it needs packet data, which the network lacks on that cell");
    const more = [...pool, ggsn ?? [], sgsn ?? []]
      .flat()
      .map((element) => ({ element, after: [hlr] }));
    return new Network(this.#scope, daemons, bts, more);
  }

  /** By now each daemon has accepted its file. */
  async #complete(): Promise<void> {
    const { daemons } = this.network;
    const running = async (role: "msc" | "bsc"): Promise<ConfigNode> =>
      ConfigNode.parse(await daemons[role].vty("show running-config"));
    this.#running = { msc: await running("msc"), bsc: await running("bsc") };
    const mistakes = [...this.#folder.mistakes, ...this.#cipherMistakes()];
    if (mistakes.length > 0) throw this.#mistakes(mistakes);
    if (!PHONE_CIPHERS.some((cipher) => this.#commonCiphers().includes(cipher)))
      throw labLimit(
        `a software phone has none of the ciphers ${this.#commonCiphers().join(", ")}`,
      );
    if (daemons.hlr.isOnDemand && this.#onDemand() !== "service")
      throw new Unsuited("it needs subscribers on demand, and the network serves none");
    for (const { number, lockedTrx } of this.#folder.cells)
      for (const trx of lockedTrx.includes(0) ? [] : lockedTrx)
        await daemons.bsc.configure("network", `bts ${number}`, `trx ${trx}`, "rf_locked 0");
    await this.#services.connect(daemons);
  }

  #mistakes(sentences: readonly string[]): Error {
    return new CheckFailed("WrongSettings", sentences.join("\n"));
  }

  #cipherMistakes(): string[] {
    if (this.#commonCiphers().length > 0) return [];
    const [bsc, msc] = (["bsc", "msc"] as const).map((role) => {
      const file = configIn(fileOf(this.#folder.daemons, role));
      const line = file.root.child("network").lineOf("encryption a5");
      const ciphers = ciphersIn(this.#running[role]).map((number) => `A5/${number}`);
      return {
        place: placeOf({ file, line }),
        ciphers: ciphers.join(" and ") + (line ? "" : " by default"),
      };
    });
    return [
      `${bsc?.place}: the BSC permits ${bsc?.ciphers}, but the MSC ${msc?.ciphers} (${msc?.place}), so they have no cipher in common`,
    ];
  }

  #commonCiphers(): string[] {
    const { msc, bsc } = this.#running;
    // Such an MSC never asks the BSC for a cipher.
    if (ciphersIn(msc).join() === "0") return ["a5_0"];
    return ciphersIn(msc).flatMap((each) => (ciphersIn(bsc).includes(each) ? `a5_${each}` : []));
  }

  #speechOf(number: number | undefined): CellSpeech {
    const { bsc } = this.#running;
    const cell = CellSettings.allIn(bsc)[number ?? -1];
    if (!cell) throw new UsageError("The network has not been started");
    return new CellSpeech(cell, bsc.child(`msc ${this.#folder.mscNumber}`));
  }

  #packetDataOf({ inFolder }: Bts): Pick<Offer, "apns" | "leftOut"> {
    const { network } = this;
    const without = (why: string): Pick<Offer, "apns" | "leftOut"> => ({
      apns: [],
      leftOut: [`packet data: ${why}`],
    });
    if (!inFolder?.gb) return without('it has "gprs mode none"');
    if (!(network instanceof PacketNetwork)) return without("no SGSN with a GGSN is running");
    const sgsn = this.#rootOf("sgsn").child("sgsn");
    if (sgsn.text("auth-policy") === "acl-only")
      return without("the SGSN admits only the IMSIs of its list");
    if (/^gea ?[1-4]/i.test(sgsn.text("encryption") ?? ""))
      return without("a software phone has no GEA");
    const apns = network.daemons.ggsn.apns.map(({ name, ipv4 }) => ({
      apn: name,
      protocol: ipv4 ? ("ip" as const) : ("ipv6" as const),
    }));
    return apns.length > 0 ? { apns, leftOut: [] } : without("the GGSN has no APN in service");
  }

  /** A subscriber made on demand has no key, so it gets no service where one is needed. */
  #onDemand(): Offer["onDemand"] {
    const setting = this.#rootOf("hlr").child("hlr").text("subscriber-create-on-demand");
    if (setting === undefined) return undefined;
    const needsKey =
      this.#running.msc.child("network").text("authentication") === "required" ||
      ciphersIn(this.#running.msc).join() !== "0";
    return /^\d+ cs/.test(setting) && !needsKey ? "service" : "entry";
  }

  #rootOf(role: Role): ConfigNode {
    return configIn(fileOf(this.#folder.daemons, role)).root;
  }
}

function whyUntried(cipher: string, common: readonly string[]): string | undefined {
  if (cipher === "a5_0" && common.includes("a5_1"))
    return "the cipher a5_0: osmo-msc takes every phone to have a5_1, and so asks for that";
  const isKnown = PHONE_CIPHERS.some((own) => own === cipher);
  return isKnown ? undefined : `the cipher ${cipher}: a software phone lacks it`;
}
