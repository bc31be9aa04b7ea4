// Secrets outside a trait of their own: in a comment, a test, a template or another value.
import { literally } from "../../../core/documents/literally.ts";
import { isSimKey } from "../../../core/lab/resources/secret-traits.ts";
import type { Found } from "./find.ts";

export const REMOVED = "(removed)";

/** Also as a hex dump or a card programmer prints one. */
const KEY_LIKE =
  /(?<![\da-f])(?:(?:[\da-f]{2,8}[ :-]){3,40}[\da-f]{2,8}(?![\da-f])|[\da-f]{32,})/gi;
const KEY_DIGITS = 32;
const IN_A_LOGIN = /(?<=\w:)(?!\/\/)\S{1,200}(?=@[\w[-])/g;
const AFTER_ITS_NAME = /(?<=\bpass(?:word|wd)["']? ?[:=] ?)[^\s,}]+/gi;
/** `sms:cipher@a5_1` has the form of a login, but names no host. */
const REQUEST = /^[\w+.-]+@\w+(?![\w.:-])/;
/** Under its name, or as a scenario's parameter. */
const KEY_SETTING =
  /(?:\b(?:ki|opc)["']?\s{0,80}:\s{0,80}["']?|@(?:[^\s,]{0,80},){0,9})[\da-f]{32}\b/gi;
const LOGIN_IN_A_URL = /(?:\w:\/\/|\bdevice: ["']?)[^\s:/@]{1,200}:(?!\$\{|\/\/)\S{1,200}@/gi;

/** The secrets of one lab, by which their further copies are known. */
export class Traces {
  readonly #keys: ReadonlySet<string>;
  readonly #inComments: readonly RegExp[];
  readonly #elsewhere: readonly RegExp[];

  constructor(secrets: readonly Found[]) {
    const isKey = ({ trait }: Found): boolean => isSimKey(trait);
    const keys = secrets.filter(isKey).map(({ value }) => value.toLowerCase());
    // Tests take a key of one repeated digit for a wrong one.
    this.#keys = new Set(keys.filter((key) => new Set(key).size > 1));
    const passwords = secrets.filter((found) => !isKey(found)).map(({ value }) => value);
    const longestFirst = [...new Set(passwords)]
      .filter(Boolean)
      .sort((a, b) => b.length - a.length);
    this.#inComments = longestFirst.map(asWord);
    this.#elsewhere = longestFirst.map((each) =>
      isDistinctive(each) ? asWord(each) : new RegExp(`:${literally(each)}@`, "g"),
    );
  }

  /** Pools often keep spare SIMs and old strips commented out, so unknown secrets go too. */
  cleanComments(text: string): string {
    return text.replace(/#.*/g, (comment) =>
      this.#inComments
        .reduce((rest, password) => rest.replace(password, REMOVED), comment)
        .replace(KEY_LIKE, (found) => (digitsOf(found).length < KEY_DIGITS ? found : REMOVED))
        .replace(IN_A_LOGIN, (found, at: number, all: string) =>
          REQUEST.test(all.slice(at)) && !/device/i.test(all) ? found : REMOVED,
        )
        .replace(AFTER_ITS_NAME, REMOVED),
    );
  }

  areIn(line: string, isConfiguration: boolean): boolean {
    const digits = (line.match(KEY_LIKE) ?? []).map(digitsOf);
    if (digits.some((found) => windowsOf(found).some((key) => this.#keys.has(key)))) return true;
    const patterns = [
      ...this.#elsewhere,
      ...(isConfiguration ? [KEY_SETTING, LOGIN_IN_A_URL] : []),
    ];
    return patterns.some((each) => line.match(each)?.some((found) => !found.includes(REMOVED)));
  }
}

/** A word before a key, such as `add`, may be all hexadecimal digits. */
function windowsOf(digits: string): string[] {
  const length = digits.length - KEY_DIGITS + 1;
  return Array.from({ length }, (_, at) => digits.slice(at, at + KEY_DIGITS));
}

function digitsOf(key: string): string {
  return key.replace(/[ :-]/g, "").toLowerCase();
}

/** Unlike `admin` or `1234`, which any text may have by chance. */
function isDistinctive(password: string): boolean {
  return password.length >= 12 || (password.length >= 6 && !/^([a-z]+|\d+)$/i.test(password));
}

function asWord(password: string): RegExp {
  const forms = [password, encodeURIComponent(password)].map(literally);
  return new RegExp(`(?<![\\w.])(?:${forms.join("|")})(?!\\w|\\.\\w)`, "g");
}
