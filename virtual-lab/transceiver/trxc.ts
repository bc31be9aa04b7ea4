// TRXC: the commands with which osmo-bts-trx sets up its transceiver, one in each datagram.
import type { Frequency } from "../../core/lab/resources/bands.ts";
import { frequencyOfDownlink } from "./radio.ts";
import { NEWEST_VERSION } from "./trxd.ts";

/** The channel combinations of TS 45.002 §6.4, as SETSLOT numbers them. */
export const COMBINATION = {
  tchF: [1],
  tchH: [2, 3],
  ccch: [4, 5],
  sdcch4: [5],
  sdcch8: [7],
  pdch: [13],
} as const;
export const FULL_POWER_DBM = 23;
export const TIMESLOTS = 8;

const SUBSLOTS = 8;
const [DONE, FAILED] = [0, 1];

/** One TRX, as the commands have set it up. */
export class Carrier {
  frequency: Frequency | undefined;
  attenuationDb = 0;
  isMuted = false;
  /** By timeslot. One that is not in use has none. */
  readonly combinations = new Map<number, number>();
  readonly #handovers = new Set<number>();

  carries(timeslot: number, combinations: readonly number[]): boolean {
    return !this.isMuted && combinations.includes(this.combinations.get(timeslot) ?? 0);
  }

  /** That is enough for a channel that hops, whose timeslot may be of another kind on this TRX. */
  isOn(timeslot: number): boolean {
    return !this.isMuted && this.combinations.has(timeslot);
  }

  /** On a dedicated channel, a receiver looks for access bursts only when it is told to. */
  expectsHandover(timeslot: number, subslot: number): boolean {
    return this.#handovers.has(timeslot * SUBSLOTS + subslot);
  }

  expectHandover(timeslot: number, subslot: number, expected: boolean): void {
    this.#handovers[expected ? "add" : "delete"](timeslot * SUBSLOTS + subslot);
  }

  reset(): void {
    this.isMuted = false;
    this.combinations.clear();
    this.#handovers.clear();
  }
}

export interface Controlled {
  carrier: Carrier;
  /** Returns whether it is on now. */
  powerOn(): boolean;
  powerOff(): void;
}

/** The status, and what follows it if that is not just the command's own parameters. */
type Outcome = [status: number, ...results: number[]];
type Handler = (target: Controlled, first: number, second: number) => Outcome | void;

const isTimeslot = (value: number): boolean => value >= 0 && value < TIMESLOTS;
const noted: Handler = () => undefined;
const handover =
  (expected: boolean): Handler =>
  ({ carrier }, timeslot, subslot) =>
    isTimeslot(timeslot) && subslot >= 0 && subslot < SUBSLOTS
      ? carrier.expectHandover(timeslot, subslot, expected)
      : [FAILED];

const COMMANDS = new Map<string, [parameters: number, handler: Handler]>([
  ["POWERON", [0, (target) => [target.powerOn() ? DONE : FAILED]]],
  ["POWEROFF", [0, (target) => target.powerOff()]],
  ["NOMTXPOWER", [0, () => [DONE, FULL_POWER_DBM]]],
  ["SETFORMAT", [1, (_, version) => [Math.min(version, NEWEST_VERSION)]]],
  ["SETPOWER", [1, ({ carrier }, db) => void (carrier.attenuationDb = db)]],
  ["ADJPOWER", [1, ({ carrier }, db) => [DONE, (carrier.attenuationDb += db)]]],
  ["RFMUTE", [1, ({ carrier }, muted) => void (carrier.isMuted = muted !== 0)]],
  ["TXTUNE", [1, tune]],
  ["SETSLOT", [2, setSlot]],
  ["HANDOVER", [2, handover(true)]],
  ["NOHANDOVER", [2, handover(false)]],
  // These adjust a receiver, and this one is perfect.
  ...["RXTUNE", "SETRXGAIN", "SETMAXDLY", "SETMAXDLYNB", "SETTSC", "SETBSIC"].map(
    (name): [string, [number, Handler]] => [name, [1, noted]],
  ),
]);

/** Obeys a command, and returns the response. What is no command at all gets none. */
export function obey(datagram: Buffer, target: Controlled): string | undefined {
  const [kind, name, ...words] = datagram.toString("latin1").replace(/\0.*/s, "").trim().split(" ");
  if (kind !== "CMD" || name === undefined) return undefined;
  const command = COMMANDS.get(name);
  if (!command) return `RSP ERR ${FAILED}\0`;
  const [count, handler] = command;
  const parameters = words.slice(0, count).filter((word) => /^-?\d{1,9}$/.test(word));
  const [first = 0, second = 0] = parameters.map(Number);
  const outcome = parameters.length < count ? [FAILED] : handler(target, first, second);
  const [status = DONE, ...results] = outcome ?? [];
  return `${["RSP", name, status, ...(results.length > 0 ? results : words)].join(" ")}\0`;
}

function tune({ carrier }: Controlled, khz: number): Outcome {
  carrier.frequency = frequencyOfDownlink(khz);
  return [carrier.frequency ? DONE : FAILED];
}

function setSlot({ carrier }: Controlled, timeslot: number, combination: number): Outcome {
  if (!isTimeslot(timeslot)) return [FAILED];
  const isKnown = Object.values<readonly number[]>(COMBINATION).flat().includes(combination);
  if (isKnown) carrier.combinations.set(timeslot, combination);
  else carrier.combinations.delete(timeslot);
  return [DONE];
}
