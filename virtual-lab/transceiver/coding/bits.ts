/** One bit in each element. */
export type Bits = Uint8Array;

/** Speech frames are sent from each octet's highest bit on, and signalling from its lowest. */
export type BitOrder = "highest-first" | "lowest-first";

export function unpack(octets: Uint8Array, order: BitOrder): Bits {
  const flip = order === "highest-first" ? 7 : 0;
  const bits = new Uint8Array(8 * octets.length);
  for (let k = 0; k < bits.length; k++) bits[k] = ((octets[k >> 3] ?? 0) >> ((k & 7) ^ flip)) & 1;
  return bits;
}

/** The last octet is filled up with zeros. */
export function pack(bits: Bits, order: BitOrder): Buffer {
  const flip = order === "highest-first" ? 7 : 0;
  const octets = Buffer.alloc(Math.ceil(bits.length / 8));
  for (let k = 0; k < bits.length; k++) {
    octets[k >> 3] = (octets[k >> 3] ?? 0) | ((bits[k] ?? 0) << ((k & 7) ^ flip));
  }
  return octets;
}

/** From text such as "0110". */
export function bitsOf(digits: string): Bits {
  return Uint8Array.from(digits, Number);
}

export function join(...parts: Bits[]): Bits {
  return Buffer.concat(parts);
}

/** The bits at these places, in their order. */
export function gather(bits: Bits, places: ArrayLike<number>): Bits {
  const gathered = new Uint8Array(places.length);
  for (let k = 0; k < places.length; k++) gathered[k] = bits[places[k] ?? 0] ?? 0;
  return gathered;
}

/** The reverse of `gather`. Returns `target`. */
export function scatter(bits: Bits, places: ArrayLike<number>, target: Bits): Bits {
  for (let k = 0; k < places.length; k++) target[places[k] ?? 0] = bits[k] ?? 0;
  return target;
}

/** In how many places the two differ. */
export function distance(one: Bits, other: Bits): number {
  let differences = 0;
  for (let k = 0; k < one.length; k++) if (one[k] !== other[k]) differences++;
  return differences;
}

/** Reads a table such as "7 1..3 10..30/10", which is 7, 1, 2, 3, 10, 20, 30. */
export function table(text: string): number[] {
  return text
    .trim()
    .split(/\s+/)
    .flatMap((item) => {
      const [first = 0, last = first, size = 1] = item.split(/\.\.|\//).map(Number);
      const step = last < first ? -size : size;
      return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
    });
}
