// Reads YAML with every scalar as text, so that an IMSI, Ki, MAC or MNC keeps its exact digits.
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import type { Alias, Node, Scalar, YAMLError, YAMLMap } from "yaml";
import { GARBLED, NOT_UTF8 } from "./encoding.ts";
import { describeInvisible, findInvisibleInStructure } from "./invisible.ts";
import { LIMITS } from "./limits.ts";
import { Problems, refuse, type Place } from "./problems.ts";
import { decode, type Source } from "./source.ts";
import { survey } from "./survey.ts";
import { Tally, TOO_DEEP } from "./tally.ts";
import { isList, isMapping, valueAt, type Mapping, type Path } from "./tree.ts";

export interface ConfigDocument {
  /** Keys are in lower case. An empty value is left out, and an empty list item reads as `{}`. */
  readonly value: unknown;
  /** Faults that did not stop the reading, such as duplicate keys. Add further ones here. */
  readonly problems: Problems;
  /** Where the value at `path` stands, or else the nearest value that contains it. */
  locate(path: Path): Place;
  locateKey(path: Path): Place;
}

/** Rewrites a scalar after parsing, so that the new text cannot change the structure. */
export type Substitute = (scalar: string, place: () => Place) => string;

/** The plain scalars that stand for no value. */
export const EMPTY = /^(|~|null|Null|NULL)$/;
const MERGE_KEY = "<<";
/** So short a text without an alias is quicker to parse than to survey first. */
const HARMLESS_CHARACTERS = 262_144;

export function readDocument(source: Source, substitute?: Substitute): ConfigDocument {
  if (source.value === undefined) return new Reader(source, substitute);
  const locate = (): Place => ({ file: source.name });
  return { value: source.value, problems: new Problems(), locate, locateKey: locate };
}

class Reader implements ConfigDocument {
  readonly value: unknown;
  readonly problems = new Problems(LIMITS.problems);
  readonly #file: string;
  readonly #substitute: Substitute | undefined;
  readonly #lines = new LineCounter();
  readonly #anchors = new Map<string, Node>();
  readonly #targets = new Map<Alias, Node | undefined>();
  /** For each mapping and list, the offsets of each member's key and value. */
  readonly #offsets = new WeakMap<object, Map<PropertyKey, readonly [number, number]>>();
  /** What the survey cannot see, such as the text of a parameter, still counts here. */
  readonly #tally = new Tally();
  #aliasDepth = 0;

  constructor(source: Source, substitute: Substitute | undefined) {
    this.#file = source.name;
    this.#substitute = substitute;
    const text = decode(source);
    if (text.length > HARMLESS_CHARACTERS || text.includes("*")) survey(source.name, text);
    const { contents, errors } = parseDocument(text, {
      schema: "failsafe",
      uniqueKeys: false,
      prettyErrors: false,
      lineCounter: this.#lines,
    });
    const tab = errors.length > 0 && /^ *(?=\t[ \t]*[^\s#])/m.exec(text);
    if (tab) {
      const place = this.#place(tab.index + tab[0].length);
      refuse(place, "a tab indents this line, and YAML allows only spaces");
    }
    const invisible = findInvisibleInStructure(text);
    if (invisible !== undefined && !isInsideAValue(contents, invisible)) {
      const character = describeInvisible(text.slice(invisible));
      refuse(
        this.#place(invisible),
        `${character} stands here, where YAML allows only a plain space`,
      );
    }
    // What follows a syntax error is mostly its echo.
    if (errors[0]) refuse(this.#place(errors[0].pos[0]), describeSyntaxError(errors[0]));
    this.value = this.#read(contents, 0);
  }

  locate(path: Path): Place {
    return this.#locate(path, 1);
  }

  locateKey(path: Path): Place {
    return this.#locate(path, 0);
  }

  #locate(path: Path, side: 0 | 1): Place {
    const key = path.at(-1);
    if (key === undefined) return this.#place(0);
    const parent = valueAt(this.value, path.slice(0, -1));
    const offsets = isMapping(parent) || isList(parent) ? this.#offsets.get(parent) : undefined;
    const offset = offsets?.get(key)?.[side];
    return offset === undefined ? this.#locate(path.slice(0, -1), 0) : this.#place(offset);
  }

  #place(offset: number): Place {
    const { line, col } = this.#lines.linePos(offset);
    return { file: this.#file, line: Math.max(line, 1), column: Math.max(col, 1) };
  }

  #read(node: unknown, depth: number): unknown {
    if (!isNode(node)) return undefined;
    this.#tally.add({ values: Number(!isAlias(node)), depth }, () => this.#place(start(node)));
    if (isAlias(node)) return this.#readAlias(node, depth);
    if (node.anchor && this.#aliasDepth === 0) this.#anchors.set(node.anchor, node);
    if (isScalar(node)) return this.#readScalar(node);
    if (isMap(node)) return this.#readMapping(node, depth);
    if (!isSeq(node)) return undefined;
    const list = node.items.map((item) => this.#read(item, depth + 1) ?? {});
    this.#offsets.set(list, new Map(node.items.map((item, i) => [i, [start(item), start(item)]])));
    return list;
  }

  #readAlias(alias: Alias, depth: number): unknown {
    // An alias means the anchor as it stood where the alias is written.
    if (!this.#targets.has(alias)) this.#targets.set(alias, this.#anchors.get(alias.source));
    const target = this.#targets.get(alias);
    if (!target)
      refuse(this.#place(start(alias)), hideKeys(`no anchor &${alias.source} comes before here`));
    this.#aliasDepth++;
    const value = this.#read(target, depth);
    this.#aliasDepth--;
    return value;
  }

  #readScalar(node: Scalar): string | undefined {
    const text = typeof node.value === "string" ? node.value : "";
    if (node.type === "PLAIN" && EMPTY.test(text)) return undefined;
    const place = (): Place => this.#place(start(node));
    if (text.includes(GARBLED)) refuse(place(), NOT_UTF8);
    const scalar = this.#substitute?.(text, place) ?? text;
    this.#tally.add({ characters: scalar.length }, place);
    return scalar;
  }

  #readMapping(node: YAMLMap, depth: number): Mapping {
    const own = new Map<string, unknown>();
    const offsets = new Map<PropertyKey, readonly [number, number]>();
    const inherited: unknown[] = [];
    for (const pair of node.items) {
      const key = this.#readKey(pair.key, depth);
      const value = this.#read(pair.value, depth + 1);
      const earlier = offsets.get(key);
      if (key === MERGE_KEY) {
        inherited.push(...[value].flat());
      } else if (earlier) {
        const { line } = this.#place(earlier[0]);
        const message = `duplicate key "${key}", first given on line ${line}`;
        this.problems.add(this.#place(start(pair.key)), message);
      } else {
        own.set(key, value);
        offsets.set(key, [start(pair.key), start(pair.value)]);
      }
    }
    for (const base of inherited) {
      if (!isMapping(base)) refuse(this.#place(start(node)), `"<<" takes mappings only`);
      for (const key of Object.keys(base).filter((name) => !own.has(name))) {
        own.set(key, base[key]);
        offsets.set(key, this.#offsets.get(base)?.get(key) ?? [start(node), start(node)]);
      }
    }
    const mapping = Object.fromEntries([...own].filter(([, value]) => value !== undefined));
    this.#offsets.set(mapping, offsets);
    return mapping;
  }

  #readKey(node: unknown, depth: number): string {
    const key = this.#read(node, depth + 1);
    if (typeof key === "string" && key.toLowerCase() !== "__proto__") return key.toLowerCase();
    return refuse(this.#place(start(node)), "expected a name as the key");
  }
}

function start(node: unknown): number {
  return (isNode(node) && node.range?.[0]) || 0;
}

/** Quoted text and blocks of text may hold any character, at the start of a line too. */
function isInsideAValue(contents: Node | null, offset: number): boolean {
  let inside = false;
  visit(contents, {
    Scalar(_, { type, range }) {
      inside ||= type !== "PLAIN" && !!range && offset > range[0] && offset < range[1];
    },
  });
  return inside;
}

function describeSyntaxError({ code, message }: YAMLError): string {
  if (code === "RESOURCE_EXHAUSTION") return TOO_DEEP;
  if (code === "MULTIPLE_DOCS") return 'expected one YAML document, and "---" starts a second';
  return `invalid YAML: ${hideKeys(message)}`;
}

/** Hides whatever looks like a Ki, like most of one, or like a password before a host. */
export function hideKeys(text: string): string {
  return text.replace(/[\da-f]{17,}/gi, "…").replace(/:\S{1,200}@(?=[\w-]+\.\w)/g, ":…@");
}
