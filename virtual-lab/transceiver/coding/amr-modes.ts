// The codes of TCH/AFS (TS 45.003 §3.9.4) and TCH/AHS (§3.10.7), by AMR frame type.
import { G0, G1, G2, G3, G4, G5, G6 } from "./convolutional.ts";

export interface AmrMode {
  speechBits: number;
  /** The first bits, which the CRC covers. */
  class1a: number;
  /** The last bits, which are sent uncoded. */
  class2?: number;
  generators: number[];
  feedback: number;
  punctured: string;
}

const RATE_HALF = { generators: [G0, G1], feedback: G0 };
const RATE_THIRD = { generators: [G1, G2, G3], feedback: G3 };
const LONG_RATE_THIRD = { generators: [G4, G5, G6], feedback: G4 };

const KBIT_4_75 = { speechBits: 95, class1a: 39 };
const KBIT_5_15 = { speechBits: 103, class1a: 49 };
const KBIT_5_9 = { speechBits: 118, class1a: 55 };
const KBIT_6_7 = { speechBits: 134, class1a: 55 };
const KBIT_7_4 = { speechBits: 148, class1a: 61 };
const KBIT_7_95 = { speechBits: 159, class1a: 75 };
const KBIT_10_2 = { speechBits: 204, class1a: 65 };
const KBIT_12_2 = { speechBits: 244, class1a: 81 };

export const FULL_RATE_MODES: AmrMode[] = [
  {
    ...KBIT_4_75,
    generators: [G4, G4, G5, G6, G6],
    feedback: G6,
    punctured: "0 1 2 4 5..525/10 7 9 400..530/10 459..519/20 509 517..532/5 524 526 529 531 534",
  },
  {
    ...KBIT_5_15,
    generators: [G1, G1, G2, G3, G3],
    feedback: G3,
    punctured: "0..560/10 4 5..35/10 9 14 315..555/10 334..564/10 529..559/10",
  },
  {
    ...KBIT_5_9,
    generators: [G4, G5, G6, G6],
    feedback: G6,
    punctured: "0 1..7/2 11 15..511/16 327..519/16 331..507/16 467..515/16 509 512 513 516 517",
  },
  {
    ...KBIT_6_7,
    generators: [G1, G2, G3, G3],
    feedback: G3,
    punctured: "1 3 7 11 15..255/40 27..267/40 39..279/40 287..575/4 369..569/8 549..573/8",
  },
  { ...KBIT_7_4, ...RATE_THIRD, punctured: "0 355..469/6 460 466 468 471 472" },
  {
    ...KBIT_7_95,
    ...LONG_RATE_THIRD,
    punctured: `1 2 4 5 8 22..502/48 317..509/24 319..511/24 325 332..500/24 334..478/48 349
      373..505/12 490 503 506 508 512`,
  },
  { ...KBIT_10_2, ...RATE_THIRD, punctured: "1 4..310/6 7..307/12 316..640/3 609 621..639/6 636" },
  { ...KBIT_12_2, ...RATE_HALF, punctured: "321..505/4 363..507/16 495 499 503" },
];

export const HALF_RATE_MODES: AmrMode[] = [
  {
    ...KBIT_4_75,
    ...LONG_RATE_THIRD,
    class2: 12,
    punctured: "1 2 4..280/6 5 7 8 13 151..283/12 241..277/12 275..284/3",
  },
  {
    ...KBIT_5_15,
    ...RATE_THIRD,
    class2: 12,
    punctured: "0..18/6 1 3..297/6 4 54 90 126 162..300/6 244..280/12 289 295 298 301",
  },
  {
    ...KBIT_5_9,
    ...RATE_HALF,
    class2: 16,
    punctured: "1 15 71 127..187/12 195..219/8 215 221 223",
  },
  {
    ...KBIT_6_7,
    ...RATE_HALF,
    class2: 24,
    punctured: "1 3 9..239/10 167..237/10 203..233/10 231 235",
  },
  {
    ...KBIT_7_4,
    ...RATE_HALF,
    class2: 28,
    punctured: "1 3..259/8 7..247/16 143..255/16 221..253/8 257",
  },
  {
    ...KBIT_7_95,
    ...RATE_HALF,
    class1a: 67,
    class2: 36,
    punctured: `1 3 5 7..139/12 11..143/12 15..123/36 27..135/36 151..263/4 177 185 193
      197..229/8 233..265/8 261`,
  },
];
