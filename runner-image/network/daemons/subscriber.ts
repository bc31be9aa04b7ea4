import type { AuthAlgo } from "../../../core/lab/resources/values.ts";
import { UsageError } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";

/** What a software phone's card becomes when a test makes it a USIM. */
const USIM = { auth_algo: "milenage", opc: "0".repeat(32) } as const;

export interface SubscriberOptions {
  msisdn?: string;
  algorithm?: AuthAlgo;
}

export interface Subscriber {
  imsi: string;
  msisdn: string;
  auth: { algorithm: Exclude<AuthAlgo, "none">; ki: string; opc: string | undefined } | undefined;
}

export interface SubscriberRegister {
  /** An attach leaves it to the register to make the subscriber. */
  readonly isOnDemand?: boolean;
  /** Asks for the subscriber's number, which the modem has from then on. */
  numberOf?(modem: Modem): Promise<string | undefined>;
  addSubscriber(modem: Modem, options?: SubscriberOptions): Promise<string>;
  deleteSubscriber(modem: Modem): Promise<void>;
}

/** Keeps the options that a test has given, so that `attach` does not undo them. */
export class SubscriberChoices {
  readonly #algorithms = new Map<Modem, AuthAlgo | undefined>();

  async describe(modem: Modem, options: SubscriberOptions = {}): Promise<Subscriber> {
    const algorithm = options.algorithm ?? this.#algorithms.get(modem);
    const subscriber = await describeSubscriber(modem, { ...options, algorithm });
    this.#algorithms.set(modem, algorithm);
    return subscriber;
  }

  forget(modem: Modem): void {
    this.#algorithms.delete(modem);
  }
}

/** What a register is told about a modem. A Ki without an algorithm means COMP128v1. */
async function describeSubscriber(modem: Modem, options: SubscriberOptions): Promise<Subscriber> {
  const ki = modem.ki();
  const card = modem.hasUsim ? { ...USIM, opc: modem.planned.opc ?? USIM.opc } : modem.planned;
  const algorithm = options.algorithm ?? card.auth_algo ?? (ki ? "comp128v1" : "none");
  if (algorithm !== "none" && ki === undefined) {
    throw new UsageError(`${modem.label} has no Ki, which the algorithm ${algorithm} needs`);
  }
  if (options.msisdn !== undefined) modem.setMsisdn(options.msisdn);
  const auth = algorithm !== "none" && ki ? { algorithm, ki, opc: card.opc } : undefined;
  return { imsi: await modem.imsi(), msisdn: modem.msisdn(), auth };
}
