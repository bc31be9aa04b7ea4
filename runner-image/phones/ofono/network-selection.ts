import { z } from "zod";
import { nextPulse } from "../../../core/waiting/pulse.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import type { Plmn, Registration } from "../../api/index.ts";
import { asError, LabError, Refused } from "../../host/errors.ts";
import { MethodError } from "./bus.ts";
import type { Device, Properties } from "./device.ts";
import { objectList } from "./ofono.ts";

const INTERFACE = "NetworkRegistration";
export const SCAN_MS = 120_000;
const RESCAN_PAUSE_MS = 2000;

const registrationProperties = z.object({
  Status: z.string().default("off"),
  Mode: z.string().optional(),
  LocationAreaCode: z.number().optional(),
  CellId: z.number().optional(),
});

interface Operator {
  path: string;
  plmn: Plmn;
  current: boolean;
}

/** Gets a modem that is online onto the wanted network. */
export class NetworkSelection {
  /** What last went wrong in the background. */
  problem = "";
  readonly #device: Device;
  /** ofono takes one scan or registration at a time. */
  #turns = new Turns();
  #search = new AbortController();

  constructor(device: Device) {
    this.#device = device;
  }

  /** A registration that the test's own network denies is none. */
  async registration(): Promise<Registration> {
    const told = await this.told();
    if (!isRegisteredOn(told)) return told;
    const plmn = told.plmn && formatPlmn(told.plmn);
    const known = await this.#device.askNetwork((network, imsi) =>
      network.isRegistered(imsi, plmn),
    );
    return known === false ? { ...told, status: "unregistered" } : told;
  }

  /** The modem's word. */
  async told(): Promise<Registration> {
    const values = await this.#device.properties(INTERFACE);
    const { Status, Mode, LocationAreaCode, CellId } = registrationProperties.parse(values);
    return {
      status: Status,
      mode: Mode,
      plmn: plmnIn(values),
      lac: LocationAreaCode,
      cellId: CellId,
    };
  }

  /** Ends the search. A scan that returns later must not touch a modem that has restarted. */
  cancel(): void {
    this.#search.abort();
    this.#search = new AbortController();
    this.#turns = new Turns();
    this.problem = "";
  }

  /** Searches in the background, until the modem has been pointed at the network. */
  search(plmn: Plmn | undefined): void {
    const { scope, label } = this.#device;
    const signal = this.#signal();
    const work = async (): Promise<void> => {
      while (!signal.aborted) {
        const done = await this.#turns
          .take(() => this.#attempt(plmn, signal))
          .catch((error: unknown) => {
            if (error instanceof LabError) scope.end(error);
            if (!signal.aborted) this.problem = asError(error).message;
            if (!signal.aborted) scope.log(`${label}: ${this.problem}`);
            return false;
          });
        if (done) return;
        await nextPulse([], { timeoutMs: RESCAN_PAUSE_MS, signal });
      }
    };
    void work();
  }

  async scan(): Promise<Plmn[]> {
    const signal = this.#signal();
    return (await this.#turns.take(() => this.#scan(signal))).map(({ plmn }) => plmn);
  }

  select(plmn: Plmn | undefined): Promise<void> {
    const signal = this.#signal();
    return this.#turns.take(async () => {
      const operator = plmn && (await this.#find(plmn, signal));
      await this.#register(operator, signal).catch((error: unknown) => {
        // Some modems refuse to be sent where they are; ofono has switched to manual all the same.
        if (!(error instanceof MethodError && operator?.current)) throw error;
      });
    });
  }

  #signal(): AbortSignal {
    return AbortSignal.any([this.#search.signal, this.#device.scope.signal]);
  }

  /** A scan fails if the modem registers by itself meanwhile, which the next attempt sees. */
  async #attempt(plmn: Plmn | undefined, signal: AbortSignal): Promise<true> {
    if (plmn && isRegisteredOn(await this.told(), plmn)) return true;
    const operator = plmn && (await this.#find(plmn, signal));
    if (!operator?.current) await this.#register(operator, signal);
    return true;
  }

  async #find(plmn: Plmn, signal: AbortSignal): Promise<Operator> {
    const operators = await this.#scan(signal);
    const operator = operators.find((candidate) => isSamePlmn(plmn, candidate.plmn));
    if (operator) return operator;
    const heard = operators.map((other) => formatPlmn(other.plmn)).join(", ");
    throw new Refused(`a scan found [${heard}], but not ${formatPlmn(plmn)}`);
  }

  async #scan(signal: AbortSignal): Promise<Operator[]> {
    const call = { interface: INTERFACE, member: "Scan" };
    const [operators] = objectList.parse(
      await this.#device.use("scan", call, { timeoutMs: SCAN_MS, signal }),
    );
    return operators.flatMap(([path, values]) => {
      const plmn = plmnIn(values);
      return plmn ? { path, plmn, current: values.Status === "current" } : [];
    });
  }

  /** Without an operator, the modem chooses. */
  async #register(operator: Operator | undefined, signal: AbortSignal): Promise<void> {
    const target = operator
      ? { path: operator.path, interface: "NetworkOperator" }
      : { interface: INTERFACE };
    try {
      await this.#device.use(
        "select a network",
        { ...target, member: "Register" },
        { timeoutMs: SCAN_MS, signal },
      );
    } catch (error) {
      const kind = error instanceof MethodError ? error.kind : "";
      if (operator && ["NotSupported", "NotImplemented"].includes(kind)) {
        await this.#register(undefined, signal);
      } else if (kind !== "InProgress") throw error;
    }
  }
}

export function isRegisteredOn({ status, plmn }: Registration, wanted?: Plmn): boolean {
  return ["registered", "roaming"].includes(status) && (!wanted || isSamePlmn(wanted, plmn));
}

export function formatPlmn({ mcc, mnc }: Plmn): string {
  return `${mcc}-${mnc}`;
}

function plmnIn({ MobileCountryCode: mcc, MobileNetworkCode: mnc }: Properties): Plmn | undefined {
  return typeof mcc === "string" && typeof mnc === "string" ? { mcc, mnc } : undefined;
}

function isSamePlmn(wanted: Plmn, actual: Plmn | undefined): boolean {
  return wanted.mcc === actual?.mcc && wanted.mnc === actual.mnc;
}
