import type { Cipher } from "../../core/lab/resources/values.ts";
import type { HandsetTraits } from "../../core/virtual-link/handset.ts";
import { digitIdentity, IDENTITY } from "../../gsm/coding/identities.ts";
import { lv, octets } from "../../gsm/coding/reader.ts";

/** Type allocation codes that begin with 001 belong to test equipment (TS 23.003 §6.2). */
const TEST_TAC = "00100000";
const SOFTWARE_VERSION = "01";
const DEFAULT_CIPHERS: readonly Cipher[] = ["a5_0", "a5_1", "a5_3"];

// Mobile Station Classmark 1 and 2 (TS 24.008 §10.5.1.5, §10.5.1.6).
const REVISIONS = { phase2: 0x20, r99: 0x40 };
const NO_A5_1 = 0x08;
const PHASE_2_SUPPLEMENTARY_SERVICES = 0x10;
const RECEIVES_SMS = 0x08;
const HAS_CLASSMARK_3 = 0x80;
const CLASSMARK_3_IE = 0x20;
const A5_3 = 0x02;
const A5_2 = 0x01;

/** What the phone is, apart from its SIM: its serial number and its abilities. */
export class Equipment {
  /** Where a test has made it differ. */
  traits: HandsetTraits = {};
  readonly #ownImeisv: string;
  readonly #ciphers: readonly string[];

  constructor(imsi: string, ciphers = DEFAULT_CIPHERS) {
    this.#ownImeisv = TEST_TAC + imsi.slice(-6) + SOFTWARE_VERSION;
    this.#ciphers = ciphers;
  }

  /** The check digit is sent as 0. */
  get serial(): string {
    return `${(this.traits.imeisv ?? this.#ownImeisv).slice(0, -SOFTWARE_VERSION.length)}0`;
  }

  get imei(): Buffer {
    return digitIdentity(IDENTITY.imei, this.serial);
  }

  get imeisv(): Buffer {
    return digitIdentity(IDENTITY.imeisv, this.traits.imeisv ?? this.#ownImeisv);
  }

  get classmark1(): number {
    const { revision = "r99", powerClass = 1 } = this.traits;
    return REVISIONS[revision] | (this.supportsCipher(1) ? 0 : NO_A5_1) | (powerClass - 1);
  }

  get classmark2(): Buffer {
    return Buffer.of(
      this.classmark1,
      PHASE_2_SUPPLEMENTARY_SERVICES | RECEIVES_SMS,
      (this.traits.classmark3 ? HAS_CLASSMARK_3 : 0) |
        (this.supportsCipher(3) ? A5_3 : 0) |
        (this.supportsCipher(2) ? A5_2 : 0),
    );
  }

  /** The elements of a Classmark Change (TS 44.018 §9.1.11). */
  get classmarks(): Buffer {
    const { classmark3 } = this.traits;
    const third = classmark3 ? [CLASSMARK_3_IE, lv(Buffer.from(classmark3, "hex"))] : [];
    return octets(lv(this.classmark2), ...third);
  }

  /** `algorithm` is the n of A5/n. */
  supportsCipher(algorithm: number): boolean {
    const ciphers: readonly string[] = this.traits.ciphers ?? this.#ciphers;
    return algorithm === 0 || ciphers.includes(`a5_${algorithm}`);
  }
}
