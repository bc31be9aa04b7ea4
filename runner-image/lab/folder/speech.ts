// The ciphers, codecs and handovers that a network's running daemons permit.
import type { FolderCell } from "../../../core/network-folder/cells.ts";
import type { CellSettings } from "../../../gsm/rules/cell.ts";
import type { ConfigNode } from "../../../gsm/rules/configuration.ts";
import type { Offer } from "../../api/index.ts";

type Codec = Offer["speech"][number]["codec"];

/** By its word in `codec-support`. */
const CODECS: Record<Codec, string> = { fr1: "fr", fr2: "efr", fr3: "amr", hr1: "hr", hr3: "amr" };
const ALL_CODECS = ["fr1", "fr2", "fr3", "hr1", "hr3"] as const;
const AMR_RATES = ["4_75k", "5_15k", "5_90k", "6_70k", "7_40k", "7_95k", "10_2k", "12_2k"];
const LOWEST_AMR_MODE = 2;
const TIMESLOTS = [0, 1, 2, 3, 4, 5, 6, 7];
/** Of the cells that are neighbours only because the file names none. */
const MOST_IMPLIED = 4;

/** Such as `["0", "1"]`. */
export function ciphersIn(root: ConfigNode): string[] {
  return root.child("network").text("encryption a5")?.split(" ") ?? [];
}

export class CellSpeech {
  readonly leftOut: string[] = [];
  readonly #cell: CellSettings;
  /** The BSC's node for its MSC. */
  readonly #msc: ConfigNode;

  constructor(cell: CellSettings, msc: ConfigNode) {
    this.#cell = cell;
    this.#msc = msc;
  }

  calls(): Offer["speech"] {
    const usable = this.#agreed().filter((codec) => {
      const why = this.#obstacleTo(codec);
      if (why) this.leftOut.push(`calls with ${codec}: ${why}`);
      return !why;
    });
    // osmo-bsc does not start if a cell's traffic channels can carry none of the codecs.
    if (this.#agreed().length === 0) this.leftOut.push("calls: it has no traffic channel");
    return usable.flatMap((codec) => this.#channelsFor(codec).map((each) => ({ ...each, codec })));
  }

  neighbours(cells: readonly FolderCell[]): Offer["neighbours"] {
    const cell = this.#cell;
    const isOn = cell.bts.number("handover") ?? cell.network.number("handover");
    const others = cell.localNeighbours.filter(({ number }) => number !== cell.number);
    if (cell.bts.all("neighbor").some((line) => line.includes("arfcn")))
      this.leftOut.push("handover to the cells of other BSCs");
    if (others.length > 0 && isOn !== 1) this.leftOut.push('handover: the BSC has "handover 0"');
    if (isOn !== 1) return [];
    const possible = others.flatMap((other) => {
      const codec = this.#usable().find((each) =>
        new CellSpeech(other, this.#msc).#usable().includes(each),
      );
      const why =
        this.#obstacleToHandover(other, cells[other.number]) ??
        (codec ? "" : "the two have no codec in common");
      if (why) this.leftOut.push(`handover to bts${other.number}: ${why}`);
      return codec && !why ? { number: other.number, codec } : [];
    });
    const isImplied = cell.bts.all("neighbor").length === 0;
    const after = ({ number }: { number: number }): number =>
      (number - cell.number + cells.length) % cells.length;
    const tried = isImplied
      ? possible.sort((a, b) => after(a) - after(b)).slice(0, MOST_IMPLIED)
      : possible;
    if (tried.length < possible.length)
      this.leftOut.push(
        `handover to all but the next ${MOST_IMPLIED} cells: it names no neighbour, so every cell is one`,
      );
    return tried.map(({ number, codec }) => ({ label: `bts${number}`, codec }));
  }

  #obstacleToHandover(other: CellSettings, played: FolderCell | undefined): string | undefined {
    if (played?.lockedTrx.includes(0)) return "its first TRX is locked";
    const isShared = other.arfcns.some((arfcn) => this.#cell.arfcns.includes(arfcn));
    return isShared
      ? "the two share an ARFCN, and the virtual air has no distances between cells"
      : undefined;
  }

  #usable(): Codec[] {
    return this.#agreed().filter((codec) => !this.#obstacleTo(codec));
  }

  #obstacleTo(codec: Codec): string | undefined {
    const timeslots = this.#channelsFor(codec).flatMap((each) => each.timeslots);
    if (codec.startsWith("fr") && timeslots.length < 2) return "two phones need two TCH/F";
    const isLow = this.#amrModes(codec)?.every((mode) => mode < LOWEST_AMR_MODE);
    return isLow ? "a software phone has no AMR below 5.9 kbit/s" : undefined;
  }

  #listed(): Codec[] {
    const listed = this.#msc.text("codec-list")?.split(" ");
    return ALL_CODECS.filter((codec) => listed?.includes(codec) ?? true);
  }

  #agreed(): Codec[] {
    const supported = ["fr", ...(this.#cell.bts.text("codec-support")?.split(" ") ?? [])];
    return this.#listed().filter(
      (codec) =>
        supported.includes(CODECS[codec]) &&
        this.#channelsFor(codec).length > 0 &&
        this.#amrModes(codec)?.length !== 0,
    );
  }

  /** Those that both the cell and the MSC's node allow. Another codec has none. */
  #amrModes(codec: Codec): number[] | undefined {
    const modes = this.#cell.bts.text(`amr tch-${codec[0]} modes`)?.split(" ").map(Number);
    if (CODECS[codec] !== "amr") return undefined;
    return modes?.filter((mode) => this.#msc.text(`amr-config ${AMR_RATES[mode]}`) !== "forbidden");
  }

  #channelsFor(codec: Codec): { trx: number; timeslots: number[] }[] {
    const rate = codec.startsWith("fr") ? "TCH/F" : "TCH/H";
    return this.#cell.carriers.flatMap((node, trx) => {
      const timeslots = TIMESLOTS.filter((slot) =>
        this.#cell.timeslotType(trx, slot).includes(rate),
      );
      return timeslots.length > 0 && node.number("rf_locked") !== 1 ? { trx, timeslots } : [];
    });
  }
}
