import type { AuthAlgo } from "../../../core/resources/values.ts";
import { digitIdentity, IDENTITY } from "../../coding/identities.ts";
import { comp128v1 } from "./comp128.ts";

export const NO_KEY = 7;

type Algorithm = (ki: Buffer, rand: Buffer) => { sres: Buffer };

/** The test algorithm of TS 34.108 §8.1.2, with its answer folded to 32 bits (TS 33.102, c2). */
const xor: Algorithm = (ki, rand) => {
  const sres = Buffer.alloc(4);
  for (const [index, byte] of rand.entries()) {
    sres[index % 4] = sres.readUInt8(index % 4) ^ byte ^ ki.readUInt8(index);
  }
  return { sres };
};

const ALGORITHMS: Partial<Record<AuthAlgo, Algorithm>> = { none: comp128v1, comp128v1, xor };

export interface SimProfile {
  imsi: string;
  ki?: string | undefined;
  auth_algo?: AuthAlgo | undefined;
}

/** A SIM card: the subscriber's secret, and what it remembers while the phone is off. */
export class Sim {
  readonly imsi: string;
  readonly imsiIdentity: Buffer;
  /** The location area of the last successful update. */
  lai: Buffer | undefined;
  /** As a mobile identity element. */
  tmsi: Buffer | undefined;
  keySequence = NO_KEY;
  readonly #ki: Buffer;
  readonly #algorithm: Algorithm;

  constructor({ imsi, ki, auth_algo = "comp128v1" }: SimProfile) {
    const algorithm = ALGORITHMS[auth_algo];
    if (!algorithm) {
      throw new Error(`auth_algo: a virtual SIM has none, xor or comp128v1, not ${auth_algo}`);
    }
    this.imsi = imsi;
    this.imsiIdentity = digitIdentity(IDENTITY.imsi, imsi);
    this.#ki = ki === undefined ? Buffer.alloc(16) : Buffer.from(ki, "hex");
    this.#algorithm = algorithm;
  }

  get identity(): Buffer {
    return this.tmsi ?? this.imsiIdentity;
  }

  /** Returns the signed response. */
  authenticate(rand: Buffer, keySequence: number): Buffer {
    this.keySequence = keySequence;
    return this.#algorithm(this.#ki, rand).sres;
  }

  forgetLocation(): void {
    this.lai = this.tmsi = undefined;
    this.keySequence = NO_KEY;
  }
}
