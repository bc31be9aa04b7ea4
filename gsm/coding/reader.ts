/** A message is shorter than its layout demands. The layer that received it drops it. */
export class MalformedMessage extends Error {}

/** Reads the information elements of a layer 3 message (TS 24.007 §11.2) from front to back. */
export class Reader {
  #rest: Buffer;

  constructor(message: Buffer) {
    this.#rest = message;
  }

  get done(): boolean {
    return this.#rest.length === 0;
  }

  /** How many octets have not been read. */
  get left(): number {
    return this.#rest.length;
  }

  bytes(count: number): Buffer {
    if (count > this.#rest.length) throw new MalformedMessage("the message ends too early");
    const taken = this.#rest.subarray(0, count);
    this.#rest = this.#rest.subarray(count);
    return taken;
  }

  byte(): number {
    return this.bytes(1).readUInt8();
  }

  rest(): Buffer {
    return this.bytes(this.#rest.length);
  }

  lv(): Buffer {
    return this.bytes(this.byte());
  }

  /** Up to a zero, which is not part of it. */
  terminated(): Buffer {
    const end = this.#rest.indexOf(0);
    return this.bytes(end < 0 ? Infinity : end + 1).subarray(0, end);
  }

  /** The optional part, by identifier. `fixed` has the value lengths of its TV elements. */
  optional(fixed: Readonly<Record<number, number>> = {}): Map<number, Buffer> {
    const elements = new Map<number, Buffer>();
    while (!this.done) {
      const identifier = this.byte();
      const length = fixed[identifier];
      if (identifier & 0x80) elements.set(identifier & 0xf0, Buffer.of(identifier & 0x0f));
      else elements.set(identifier, length === undefined ? this.lv() : this.bytes(length));
    }
    return elements;
  }
}

/** Runs a receiver, and drops the message if it turns out to be malformed (TS 24.008 §8). */
export function ignoringMalformed(receive: () => void): void {
  try {
    receive();
  } catch (error) {
    if (!(error instanceof MalformedMessage)) throw error;
  }
}

export function octets(...parts: (number | Uint8Array)[]): Buffer {
  return Buffer.concat(parts.map((part) => (typeof part === "number" ? Buffer.of(part) : part)));
}

export function lv(value: Uint8Array): Buffer {
  return octets(value.length, value);
}
