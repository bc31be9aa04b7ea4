import type { HoppingSequence } from "../coding/hopping.ts";
import type { ConfigNode } from "./configuration.ts";

const LOW_BANDS = /850|900$/;

/** What a BSC's configuration says of one cell. */
export class CellSettings {
  readonly name: string;
  readonly number: number;
  readonly network: ConfigNode;
  readonly bts: ConfigNode;
  readonly carriers: ConfigNode[];

  static allIn(root: ConfigNode): CellSettings[] {
    return CellSettings.#of(root.child("network"));
  }

  static #of(network: ConfigNode): CellSettings[] {
    return network.numbered("bts").map((bts, number) => new CellSettings(network, bts, number));
  }

  private constructor(network: ConfigNode, bts: ConfigNode, number: number) {
    this.name = `BTS ${number}`;
    this.number = number;
    this.network = network;
    this.bts = bts;
    this.carriers = bts.numbered("trx");
  }

  get unit(): number | undefined {
    return this.bts.number("ipa unit-id") ?? this.bts.number("ip.access unit_id");
  }

  get arfcns(): number[] {
    return this.carriers.map((trx) => trx.number("arfcn") ?? 0);
  }

  get lac(): number | undefined {
    return this.bts.number("location_area_code");
  }

  get identity(): number | undefined {
    return this.bts.number("cell_identity");
  }

  get bsic(): number {
    return this.bts.number("base_station_id_code") ?? 0;
  }

  /** As `describeArea` gives it. */
  get area(): string {
    const { network } = this;
    const [mcc, mnc] = [
      network.number("network country code"),
      network.number("mobile network code"),
    ];
    return `${mcc}-${mnc}-${this.lac}`;
  }

  /** The band that a phone is to take the ARFCNs from 512 to 810 for. */
  get sharedBand(): string {
    return /850|1900/.test(this.#band) ? "1900" : "1800";
  }

  get hasPacketData(): boolean {
    return (this.bts.text("gprs mode") ?? "none") !== "none";
  }

  get isCombined(): boolean {
    return this.timeslotType(0, 0).startsWith("CCCH+SDCCH4");
  }

  /** In capitals, with one name for each kind of dynamic timeslot. */
  timeslotType(trx: number, timeslot: number): string {
    const type = this.#timeslot(trx, timeslot)?.text("phys_chan_config")?.toUpperCase() ?? "NONE";
    if (/IPACCESS|^TCH\/F_PDCH/.test(type)) return "TCH/F_PDCH";
    return /OSMOCOM|^TCH\/F_TCH\/H/.test(type) ? "TCH/F_TCH/H_PDCH" : type;
  }

  trainingSequence(trx: number, timeslot: number): number {
    return this.#timeslot(trx, timeslot)?.number("training_sequence_code") ?? this.bsic & 7;
  }

  hopping(trx: number, timeslot: number): Partial<HoppingSequence> | undefined {
    const node = this.#timeslot(trx, timeslot);
    if (node?.number("hopping enabled") !== 1) return undefined;
    return { hsn: node.number("hopping sequence-number"), maio: node.number("hopping maio") };
  }

  /** By how many dB a power control level lies above `ms max power` (TS 45.005 §4.1.1). */
  powerAboveLimit(level: number): number {
    const isLow = LOW_BANDS.test(this.#band) && !this.#band.includes("1900");
    const top: Record<number, number> = this.#band.includes("1900")
      ? { 30: 33, 31: 32 }
      : { 29: 36, 30: 34, 31: 32 };
    const [least, most] = isLow ? [5, 39] : [0, Math.max(...Object.values(top))];
    const within = (dbm: number): number => Math.min(most, Math.max(least, dbm));
    const dbm = within(isLow ? 43 - 2 * level : (top[level] ?? 30 - 2 * level));
    const excess = dbm - within(this.bts.number("ms max power") ?? dbm);
    // The levels are 2 dB apart.
    return Math.abs(excess) < 2 ? 0 : excess;
  }

  /** The BCCH carriers of its neighbours. */
  neighbours(mode: "idle" | "dedicated"): number[] {
    const { bts } = this;
    const listMode = bts.text("neighbor-list mode") ?? "automatic";
    if (listMode === "manual-si5" && mode === "dedicated")
      return bts.all("si5 neighbor-list add arfcn").map(Number);
    if (listMode !== "automatic") return bts.all("neighbor-list add arfcn").map(Number);
    const remote = bts.all("neighbor").flatMap((line) => /arfcn (\d+)/.exec(line)?.[1] ?? []);
    return [
      ...this.localNeighbours.flatMap((cell) => cell.arfcns.slice(0, 1)),
      ...remote.map(Number),
    ];
  }

  /** The cells of its BSC that it names. If it names none, they all are, and so is it itself. */
  get localNeighbours(): CellSettings[] {
    const named = this.bts.all("neighbor");
    const cells = CellSettings.#of(this.network);
    return cells.filter((cell) => named.length === 0 || named.some((n) => cell.#isNamed(n)));
  }

  get #band(): string {
    return this.bts.text("band") ?? "";
  }

  #isNamed(line: string): boolean {
    const [kind, ...words] = line.split(" ");
    const [lac, identity] = words.slice(kind?.startsWith("cgi") ? 2 : 0).map(Number);
    if (kind === "bts") return this.name === `BTS ${words[0]}`;
    const cell = kind === "cgi-ps" ? Number(words[4]) : identity;
    return lac === this.lac && (kind === "lac" || cell === this.identity);
  }

  #timeslot(trx: number, timeslot: number): ConfigNode | undefined {
    return this.carriers[trx]?.child(`timeslot ${timeslot}`);
  }
}

/** A location area identification (TS 24.008 §10.5.1.3), such as `901-70-23`. */
export function describeArea(lai: Buffer): string {
  const [a = 0, b = 0, c = 0] = lai;
  const mnc = [c & 0xf, c >> 4, ...(b >> 4 === 0xf ? [] : [b >> 4])].join("");
  return `${Number([a & 0xf, a >> 4, b & 0xf].join(""))}-${Number(mnc)}-${lai.readUInt16BE(3)}`;
}
