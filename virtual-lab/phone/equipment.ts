import type { Cipher } from "../../core/resources/values.ts";
import { digitIdentity, IDENTITY } from "../coding/identities.ts";

/** Type allocation codes that begin with 001 belong to test equipment (TS 23.003 §6.2). */
const TEST_TAC = "00100000";
const SOFTWARE_VERSION = "01";
const DEFAULT_CIPHERS: readonly Cipher[] = ["a5_0", "a5_1", "a5_3"];

// Mobile Station Classmark 1 and 2 (TS 24.008 §10.5.1.5, §10.5.1.6).
const RELEASE_99 = 0x40;
const NO_A5_1 = 0x08;
const PHASE_2_SUPPLEMENTARY_SERVICES = 0x10;
const RECEIVES_SMS = 0x08;
const A5_3 = 0x02;
const A5_2 = 0x01;

/** What the phone is, apart from its SIM: its serial number and its abilities. */
export class Equipment {
  readonly serial: string;
  readonly imei: Buffer;
  readonly imeisv: Buffer;
  readonly classmark1: number;
  readonly classmark2: Buffer;
  readonly #ciphers: readonly string[];

  constructor(imsi: string, ciphers = DEFAULT_CIPHERS) {
    const digits = TEST_TAC + imsi.slice(-6);
    this.#ciphers = ciphers;
    // The check digit is sent as 0.
    this.serial = `${digits}0`;
    this.imei = digitIdentity(IDENTITY.imei, this.serial);
    this.imeisv = digitIdentity(IDENTITY.imeisv, digits + SOFTWARE_VERSION);
    this.classmark1 = RELEASE_99 | (this.supportsCipher(1) ? 0 : NO_A5_1);
    this.classmark2 = Buffer.of(
      this.classmark1,
      PHASE_2_SUPPLEMENTARY_SERVICES | RECEIVES_SMS,
      (this.supportsCipher(3) ? A5_3 : 0) | (this.supportsCipher(2) ? A5_2 : 0),
    );
  }

  /** `algorithm` is the n of A5/n. */
  supportsCipher(algorithm: number): boolean {
    return algorithm === 0 || this.#ciphers.includes(`a5_${algorithm}`);
  }
}
