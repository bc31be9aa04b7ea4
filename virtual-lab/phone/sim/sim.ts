import type { AuthAlgo } from "../../../core/lab/resources/values.ts";
import { digitIdentity, IDENTITY } from "../../../gsm/coding/identities.ts";
import { comp128v1 } from "./comp128.ts";
import { milenage } from "./milenage.ts";
import { type Quintet, rotate, toGsm, xor } from "./quintet.ts";

export const NO_KEY = 7;

type Algorithm = (ki: Buffer, rand: Buffer, opc: Buffer) => Quintet | { sres: Buffer; kc: Buffer };

const ALGORITHMS: Partial<Record<AuthAlgo, Algorithm>> = {
  none: comp128v1,
  comp128v1,
  milenage: (ki, rand, opc) => milenage(ki, opc, rand),
  // The test algorithm of TS 34.108 §8.1.2.
  xor(ki, rand) {
    const res = xor(ki, rand);
    return { res, ck: rotate(res, 1), ik: rotate(res, 2) };
  },
};

export function hasAlgorithm(algorithm: AuthAlgo): boolean {
  return algorithm in ALGORITHMS;
}

export interface SimProfile {
  imsi: string;
  ki?: string | undefined;
  opc?: string | undefined;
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
  /** The cipher key of the latest authentication. */
  kc: Buffer = Buffer.alloc(8);
  /** Makes it a USIM with Milenage, which takes only sequence numbers above this one. */
  highestSequence: number | undefined;
  readonly #ki: Buffer;
  readonly #opc: Buffer;
  readonly #algorithm: Algorithm;

  constructor({ imsi, ki, opc, auth_algo = "comp128v1" }: SimProfile) {
    const algorithm = ALGORITHMS[auth_algo];
    if (!algorithm) {
      const known = Object.keys(ALGORITHMS).join(", ");
      throw new Error(`auth_algo: a virtual SIM has one of ${known}, not ${auth_algo}`);
    }
    this.imsi = imsi;
    this.imsiIdentity = digitIdentity(IDENTITY.imsi, imsi);
    this.#ki = Buffer.alloc(16, ki ?? "", "hex");
    this.#opc = Buffer.alloc(16, opc ?? "", "hex");
    this.#algorithm = algorithm;
  }

  get identity(): Buffer {
    return this.tmsi ?? this.imsiIdentity;
  }

  /** Gives AUTS if the token is true but stale, and else notes its sequence number. */
  objectTo(rand: Buffer, autn: Buffer | undefined): Buffer | undefined {
    if (!autn || this.highestSequence === undefined) return undefined;
    const usim = milenage(this.#ki, this.#opc, rand);
    if (!usim.isAuthentic(autn)) return undefined;
    const sequence = usim.sequenceOf(autn);
    if (sequence <= this.highestSequence) return usim.resynchronisation(this.highestSequence);
    this.highestSequence = sequence;
    return undefined;
  }

  /** Returns the signed response, and keeps the key for the next connections. */
  authenticate(rand: Buffer, keySequence: number, autn?: Buffer): Buffer | undefined {
    const result = this.respondTo(rand, autn);
    if (result) [this.keySequence, this.kc] = [keySequence, result.kc];
    return result?.response;
  }

  /**
   * A USIM that is given a token checks it, and returns nothing if it is forged.
   */
  respondTo(rand: Buffer, autn?: Buffer): { response: Buffer; kc: Buffer } | undefined {
    const result: ReturnType<Algorithm> =
      this.highestSequence === undefined
        ? this.#algorithm(this.#ki, rand, this.#opc)
        : milenage(this.#ki, this.#opc, rand);
    const usim = autn && "res" in result && result.isAuthentic ? result : undefined;
    if (autn && usim?.isAuthentic?.(autn) === false) return undefined;
    const { sres, kc } = "res" in result ? toGsm(result) : result;
    return { response: usim?.res ?? sres, kc };
  }

  forgetLocation(): void {
    this.lai = this.tmsi = undefined;
    this.keySequence = NO_KEY;
  }
}
