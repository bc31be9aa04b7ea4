import { type Spectrum, spectrumOf } from "../../core/virtual-link/air.ts";
import {
  DEFAULT_LEVEL_DBM,
  type RadioConditions,
  SENSITIVITY_DBM,
} from "../../core/virtual-link/radio-conditions.ts";
import { Pulse } from "../../core/waiting/pulse.ts";
import { Dice } from "./dice.ts";

/** Light goes there and back in the 48/13 µs of one symbol. */
const METRES_PER_SYMBOL = 553.5;
/** Keeps ten tenths from adding up to less than one. */
const ROUNDING = 1e-9;

const IDEAL: RadioConditions = { levels: [], distanceM: 0, loss: 0 };

interface Source {
  spectrum: Spectrum;
  arfcn: number;
  attenuationDb: number;
}

/** Loss is spread evenly over each of these, so that a test can be repeated. */
export type BlockStream =
  | `${"uplink" | "downlink"} ${"signalling" | "sacch" | "speech" | "packet"}`
  | "access"
  | "access grant"
  | "paging";

/** Where one phone stands: what it gets from each cell, how far away it is, and what it loses. */
export class Antenna {
  readonly changed = new Pulse();
  readonly dice = new Dice();
  lostBlocks = 0;
  #conditions = IDEAL;
  readonly #owedLoss = new Map<BlockStream, number>();

  get conditions(): RadioConditions {
    return this.#conditions;
  }

  /** What it leaves out stays as it is, and so do the levels of other cells. */
  change(changes: Partial<RadioConditions>): void {
    const now = this.#conditions;
    const { levels = [], distanceM = now.distanceM, loss = now.loss } = changes;
    const kept = now.levels.filter(
      (old) => !levels.some(({ band, arfcn }) => band === old.band && arfcn === old.arfcn),
    );
    if (loss !== now.loss) this.#owedLoss.clear();
    this.#conditions = { levels: [...kept, ...levels], distanceM, loss };
    this.changed.fire();
  }

  reset(): void {
    this.lostBlocks = 0;
    this.#owedLoss.clear();
    this.#conditions = IDEAL;
    this.changed.fire();
  }

  /** The round trip to a base station. */
  get delaySymbols(): number {
    return this.#conditions.distanceM / METRES_PER_SYMBOL;
  }

  /** In dBm. A dedicated channel has an attenuation of its own. */
  levelOf(source: Source, attenuationDb = source.attenuationDb): number {
    const named = this.#conditions.levels.find(
      ({ band, arfcn }) => arfcn === source.arfcn && spectrumOf(band) === source.spectrum,
    );
    return (named?.dbm ?? DEFAULT_LEVEL_DBM) - attenuationDb;
  }

  hears(source: Source, attenuationDb?: number): boolean {
    return this.#conditions.loss < 1 && this.levelOf(source, attenuationDb) >= SENSITIVITY_DBM;
  }

  /** Decides the fate of the next block of this stream. */
  loses(stream: BlockStream): boolean {
    const owed = (this.#owedLoss.get(stream) ?? 0) + this.#conditions.loss;
    const isLost = owed >= 1 - ROUNDING;
    if (isLost) this.lostBlocks++;
    this.#owedLoss.set(stream, isLost ? owed - 1 : owed);
    return isLost;
  }
}
