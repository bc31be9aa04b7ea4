// Who is who in a capture. One interface often tells what another leaves open.
import type { End, Role } from "./message.ts";

export class Parties {
  readonly #ends = new Map<string, End>();
  /** By a role, and by a role with a phone's identity. */
  readonly #addressed = new Map<string, End>();
  readonly #cells = new Map<number, End>();
  readonly #arfcns = new Map<string, number>();

  of(role: Role, id = ""): End {
    const end = this.#ends.get(`${role} ${id}`) ?? { role, id };
    this.#ends.set(`${role} ${id}`, end);
    return end;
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

  arfcnOf(bts: End, trx: number | undefined): number | undefined {
    return this.#arfcns.get(`${bts.id} ${trx}`);
  }
}
