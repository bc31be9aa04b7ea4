// Who is who in a capture. One interface often tells what another leaves open.
import { sequenceIn } from "../coding/hopping.ts";
import { dedicatedChannel } from "./layer3.ts";
import type { Content, End, Role } from "./message.ts";

export class Parties {
  readonly #ends = new Map<string, End>();
  /** By a role, and by a role with a phone's identity. */
  readonly #addressed = new Map<string, End>();
  readonly #bscs = new Set<string>();
  readonly #cells = new Map<number, End>();
  readonly #arfcns = new Map<string, number>();
  readonly #hopping = new Map<string, number>();
  readonly #activated = new Map<string, string>();

  of(role: Role, id = ""): End {
    const end = this.#ends.get(`${role} ${id}`) ?? { role, id };
    this.#ends.set(`${role} ${id}`, end);
    return end;
  }

  noteBsc(address: string): void {
    this.#bscs.add(address);
  }

  /** A Reset does not tell which end is the MSC, so they are the ends of A that have no BTS. */
  switches(): End[] {
    return [...this.#ends.values()]
      .filter(({ role, id }) => (role === "MSC" || role === "BSC") && id && !this.#bscs.has(id))
      .map(({ id }) => this.of("MSC", id));
  }

  noteAddressed(end: End, identity?: string): void {
    this.#addressed.set(end.role, end).set(`${end.role} ${identity}`, end);
  }

  /** The one that was last told of that phone, or else was last sent anything. */
  lastAddressed(role: Role, identity?: string): End {
    const told = identity === undefined ? undefined : this.#addressed.get(`${role} ${identity}`);
    return told ?? this.#addressed.get(role) ?? this.of(role);
  }

  noteCarrier(bts: End, trx: number, arfcn: number): void {
    this.#cells.set(arfcn, bts);
    this.#arfcns.set(`${bts.id} ${trx}`, arfcn);
  }

  btsOn(arfcn: number): End {
    return this.#cells.get(arfcn) ?? this.lastAddressed("BTS");
  }

  /** A timeslot that hops goes by the carrier that its MAIO selects. */
  noteHopping(bts: End, trx: number, timeslot: number, arfcn: number | undefined): void {
    if (arfcn === undefined) this.#hopping.delete(`${bts.id} ${trx} ${timeslot}`);
    else this.#hopping.set(`${bts.id} ${trx} ${timeslot}`, arfcn);
  }

  noteActivation(description: Buffer, channel: string): void {
    this.#activated.set(description.toString("hex"), channel);
  }

  /** To which a message sends its phone (TS 44.018 §10.5.2.5). One that hops has no ARFCN there. */
  channelIn({ elements: { description } }: Content): string | undefined {
    if (!description) return undefined;
    if (sequenceIn(description)) return this.#activated.get(description.toString("hex"));
    return dedicatedChannel(description.readUInt16BE(1) & 0x3ff, description.readUInt8());
  }

  arfcnOf(bts: End, trx: number | undefined, timeslot: number): number | undefined {
    return (
      this.#hopping.get(`${bts.id} ${trx} ${timeslot}`) ?? this.#arfcns.get(`${bts.id} ${trx}`)
    );
  }
}
