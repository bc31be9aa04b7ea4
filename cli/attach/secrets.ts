// Keeps keys and passwords out of what the prompt stores.
import { z } from "zod";
import { literally } from "../../core/documents/literally.ts";
import { parseJson } from "../../core/documents/json.ts";

const MASK = "[key]";
/** Any 128 bits in hexadecimal may be a Ki or an OPc, however their octets are set apart. */
const [OCTET, GAP] = [String.raw`\b(?:0x)?[\da-f]{2}\b`, "(?:[ :-]|, ?)"];
const KEY = new RegExp(
  String.raw`(?<![\da-f])[\da-f]{32}(?![\da-f])|` +
    `(?<!${OCTET}${GAP})${OCTET}(?:${GAP}${OCTET}){15}(?!${GAP}${OCTET})`,
  "gi",
);
const NAME = String.raw`(?:pass(?:word|wd|phrase)?|secret|\bpwd?)`;
/** The last group of each is a password. */
const PASSWORDS = [
  // setPassword("…"), password: "…" and const password = "…".
  new RegExp(String.raw`${NAME}["']?\s*[(:=]\s*(["'\x60])((?:\\.|(?!\1).)+)`, "gi"),
  // A command for a VTY.
  /(?:["'`]|^\.vty +\S+ ) *(?:enable +)?password +(?:8 +)?([^\s"'`]+) *(?=["'`]|$)/gm,
  // A power strip's address.
  /(?:["'`]|\/\/)[^\s"'`/:]+:([^\s"'`/]+)@[\w-]/g,
];

const callSchema = z.object({ method: z.string(), args: z.array(z.unknown()) });

export class Secrets {
  readonly #passwords = new Set<string>();

  /** From a call to the runner, since a password may have been typed long before, under any name. */
  learnFromCall(line: string): void {
    const { method, args } = parseJson(callSchema, line) ?? {};
    if (method) this.#learn(`${method}(${JSON.stringify(args).slice(1, -1)})`);
  }

  mask(text: string): string {
    this.#learn(text);
    let masked = text.replace(KEY, MASK);
    for (const password of [...this.#passwords].sort((a, b) => b.length - a.length)) {
      const literal = literally(password);
      // Only as a whole text, or where a command or an address has it: it may be a common word.
      const places = `(?<=["'\`]|password +(?:8 +)?)${literal}(?= *(?:["'\`]|$))|(?<=:)${literal}(?=@)`;
      masked = masked.replace(new RegExp(places, "gm"), MASK);
    }
    return masked;
  }

  #learn(text: string): void {
    for (const match of PASSWORDS.flatMap((pattern) => [...text.matchAll(pattern)])) {
      const password = match.at(-1) ?? "";
      // As JSON has it, and as it is between other quotes.
      this.#passwords.add(password).add(password.replaceAll('\\"', '"'));
    }
  }
}
