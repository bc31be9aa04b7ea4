import type { SmppPolicy } from "../../api/index.ts";
import { UsageError } from "../../host/errors.ts";
import type { Element } from "../osmocom/element.ts";
import { type Esme, SMPP_PORT } from "./esme.ts";

/** The SMPP settings of an osmo-msc or osmo-nitb. */
export class Smsc {
  readonly #owner: Element;
  readonly #esmes: { system_id: string; password: string; msisdn: string }[] = [];
  #policy: SmppPolicy = "closed";

  constructor(owner: Element) {
    this.#owner = owner;
  }

  get address(): string {
    return this.#owner.address;
  }

  setPolicy(policy: SmppPolicy): void {
    this.#owner.requireNotStarted("set the SMPP policy");
    this.#policy = policy;
  }

  addEsme(esme: Esme): void {
    this.#owner.requireNotStarted("add an ESME");
    const { systemId, password } = esme.credentials();
    if (systemId === "") throw new UsageError("An ESME needs a system id to be added to an SMSC");
    const twin = this.#esmes.find((other) => other.system_id === systemId);
    if (twin && twin.password !== password) {
      throw new UsageError(`The SMSC has an ESME "${systemId}" already, with another password`);
    }
    this.#esmes.push({ system_id: systemId, password, msisdn: esme.msisdn });
    esme.setSmsc(this);
  }

  configuration(): object {
    return { port: SMPP_PORT, policy: this.#policy, esmes: this.#esmes };
  }
}
