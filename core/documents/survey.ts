// Refuses a file that is past a limit before it is parsed, which takes a kilobyte for each value.
// The parser runs here too, but forgets each item as soon as the next begins.
import { CST, Lexer, Parser } from "yaml";
import type { Place } from "./problems.ts";
import { Tally, type Size } from "./tally.ts";

type Collection = CST.BlockMap | CST.BlockSequence | CST.FlowCollection;
type Kind = ReturnType<typeof CST.tokenType>;

/** The item that the parser is in at one depth. */
interface Level {
  readonly item: unknown;
  readonly collection: Collection | undefined;
  isCounted: boolean;
  readonly marks: Map<Kind, number>;
  /** Those on its value, each with the tally before that value. */
  readonly anchors: { readonly name: string; readonly before: Size }[];
  deepest: number;
}

const SCALARS: readonly Kind[] = ["scalar", "single-quoted-scalar", "double-quoted-scalar"];
const CONTROLS = [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR];
const ENDLESS: Size = { values: 0, characters: 0, depth: Infinity };

export function survey(file: string, text: string, maxValues?: number): void {
  const tally = new Tally(maxValues);
  let offset = 0;
  const place = (): Place => {
    const lines = text.slice(0, offset).split("\n");
    return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  };
  const counter = new Counter(tally, place);
  const parser = new Parser();
  const feed = (lexeme: string): void => void Array.from(parser.next(lexeme));
  let [previous, space] = ["\n", ""];
  for (const lexeme of new Lexer().lex(text)) {
    const kind = previous === CST.SCALAR ? "scalar" : CST.tokenType(lexeme);
    const isControl = previous !== CST.SCALAR && CONTROLS.includes(lexeme);
    // The parser would keep comments and blank lines.
    if (kind === "space") space = lexeme;
    else if (kind === "comment" || (kind === "newline" && previous === "\n")) space = "";
    else {
      if (space) feed(space);
      feed(lexeme);
      [previous, space] = [kind === "scalar" && !isControl ? "" : lexeme, ""];
      if (!isControl) counter.count(kind, lexeme, parser.stack.filter(isCollection));
    }
    if (!isControl) offset += lexeme.length;
  }
}

class Counter {
  readonly #tally: Tally;
  readonly #place: () => Place;
  readonly #levels: Level[] = [];
  readonly #anchors = new Map<string, Size>();
  /** The anchor that was last named on this line, if no value has begun since. */
  #named: string | undefined;

  constructor(tally: Tally, place: () => Place) {
    this.#tally = tally;
    this.#place = place;
  }

  count(kind: Kind, lexeme: string, open: readonly Collection[]): void {
    const named = this.#named;
    if (kind !== "tag") this.#named = undefined;
    if (kind === "newline") return;
    const level = this.#enter(open);
    const size = this.#sizeOf(kind, lexeme);
    // Brackets and commas belong to the collection, which may well be empty.
    const isInside = kind !== "comma" && !kind?.startsWith("flow-");
    const levels = isInside ? this.#levels : this.#levels.slice(0, -1);
    const values = levels.reduce(
      (sum, each) => sum + begin(each),
      size.values + extra(kind, level),
    );
    const depth = levels.length - 1 + size.depth;
    this.#tally.add({ values, characters: size.characters, depth }, this.#place);
    level.deepest = Math.max(level.deepest, depth);
    if (kind === "anchor") this.#open(level, lexeme.slice(1));
    if (named !== undefined && SCALARS.includes(kind)) this.#anchors.set(named, size);
  }

  /** What a value adds to the one that its item has been counted as. */
  #sizeOf(kind: Kind, lexeme: string): Size {
    const ofAnchor = kind === "alias" ? this.#anchors.get(lexeme.slice(1)) : undefined;
    const characters = SCALARS.includes(kind) ? lexeme.length : 0;
    return ofAnchor ?? { values: 0, characters, depth: 0 };
  }

  #open(level: Level, name: string): void {
    const { values, characters } = this.#tally;
    level.anchors.push({ name, before: { values, characters, depth: this.#levels.length - 1 } });
    this.#anchors.set(name, ENDLESS);
    this.#named = name;
  }

  /** Ends the items that the parser has left, and begins those that it has entered. */
  #enter(open: readonly Collection[]): Level {
    const items = [undefined, ...open.map((collection) => collection.items.at(-1) ?? collection)];
    const changed = items.findIndex(
      (item, at) => !this.#levels[at] || this.#levels[at].item !== item,
    );
    while (this.#levels.length > (changed < 0 ? items.length : changed)) this.#leave();
    for (const collection of open) collection.items.splice(0, collection.items.length - 1);
    for (let at = this.#levels.length; at < items.length; at++)
      this.#levels.push(newLevel(items[at], open[at - 1]));
    return this.#levels.at(-1) ?? newLevel(undefined, undefined);
  }

  #leave(): void {
    const { anchors = [], deepest = 0 } = this.#levels.pop() ?? {};
    const outer = this.#levels.at(-1);
    if (outer) outer.deepest = Math.max(outer.deepest, deepest);
    for (const { name, before } of anchors) {
      if (this.#anchors.get(name) !== ENDLESS) continue;
      this.#anchors.set(name, {
        values: this.#tally.values - before.values,
        characters: this.#tally.characters - before.characters,
        depth: Math.max(deepest - before.depth, 0),
      });
    }
  }
}

function newLevel(item: unknown, collection: Collection | undefined): Level {
  return { item, collection, isCounted: false, marks: new Map(), anchors: [], deepest: 0 };
}

/** The values that an item has by being there: a key and a value, or only a value. */
function begin(level: Level): number {
  if (level.isCounted) return 0;
  level.isCounted = true;
  return level.collection?.type === "block-map" || bracketOf(level) === "{" ? 2 : 1;
}

/** A mark that no sound item repeats so often makes an error, which costs as much as a value. */
function extra(kind: Kind, level: Level): number {
  const times = (level.marks.get(kind) ?? 0) + 1;
  level.marks.set(kind, times);
  const makesAMapping = kind === "map-value-ind" && bracketOf(level) === "[";
  return makesAMapping ? 2 : Number(times > 2);
}

function bracketOf({ collection }: Level): string | undefined {
  return collection?.type === "flow-collection" ? collection.start.source : undefined;
}

function isCollection(token: CST.Token): token is Collection {
  return CST.isCollection(token);
}
