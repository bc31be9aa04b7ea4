// The information elements of a message, by name (TS 24.007 §11.2).
import { ignoringMalformed, Reader } from "./reader.ts";

type NameIn<Item> = Item extends `${infer Start}\n`
  ? NameIn<Start>
  : Item extends `${string}=${infer Rest}`
    ? NameIn<Rest>
    : Item extends `${infer Name}:${string}`
      ? Name
      : Exclude<Item, "">;
type NamesIn<Text, Found = never> = Text extends `${infer Item} ${infer Rest}`
  ? NamesIn<Rest, Found | NameIn<Item>>
  : Found | NameIn<Text>;

/** One that has no name goes by its identifier, such as `0x7a`. */
export type ElementsOf<Name extends string> = { [Each in Name | `0x${string}`]?: Buffer };

const SINGLE_OCTET = 0x80;
const NO_VALUE = 0xa0;
const SHORT_LENGTH = 0x80;

/** How a value is delimited, where its length is not a fixed number. */
const FORMATS: Record<string, (reader: Reader) => Buffer> = {
  short: (reader) => reader.lv(),
  long: (reader) => reader.bytes(reader.bytes(2).readUInt16BE()),
  // TS 48.016 §10.1.2
  either(reader) {
    const first = reader.byte();
    return reader.bytes(first & SHORT_LENGTH ? first - SHORT_LENGTH : (first << 8) | reader.byte());
  },
  // TS 23.040 §9.1.2.5: the number of digits, and an octet for their type
  digits: (reader) => reader.bytes(1 + Math.ceil(reader.byte() / 2)),
  text: (reader) => reader.terminated(),
  rest: (reader) => reader.rest(),
};

interface Style {
  /** Of an element that states none, or is not listed. */
  format?: "long" | "either";
  /** An identifier with its top bit set is a whole element. */
  hasSingleOctets?: boolean;
}

export interface Layout<Name extends string> {
  /** Its values are views of `bytes`. It stops at an element that is cut. */
  read: (bytes: Buffer) => ElementsOf<Name>;
  /** An element that is known by its position has the identifier NaN. */
  items: readonly { name: string; identifier: number }[];
  identifierOf: (name: Name) => number;
  nameOf(identifier: number): Name | `0x${string}`;
  hasOwnLength: (identifier: number) => boolean;
}

/**
 * From a text such as `area:5 identity 17=cause 21=channel:1`. Elements without an identifier come
 * first, in their order. After a colon stands a length or one of the `FORMATS`.
 */
export function layout<Text extends string>(text: Text, style?: Style): Layout<NamesIn<Text>>;
export function layout(text: string, style: Style = {}): Layout<string> {
  const usual = style.format ?? "short";
  const items = [...text.matchAll(/(?:(\w+)=)?(\w+)(?::(\w+))?/g)].map(
    ([, tag, name = "", format = usual]) => ({ identifier: parseInt(tag ?? "", 16), name, format }),
  );
  const ordered = items.filter(({ identifier }) => Number.isNaN(identifier));
  const tagged = new Map(items.slice(ordered.length).map((item) => [item.identifier, item]));
  const nameOf = (identifier: number): string =>
    tagged.get(identifier)?.name ?? `0x${identifier.toString(16).padStart(2, "0")}`;
  const formatOf = (identifier: number): string => tagged.get(identifier)?.format ?? usual;
  const value = (reader: Reader, format: string): Buffer =>
    FORMATS[format]?.(reader) ?? reader.bytes(Number(format));

  const readTagged = (reader: Reader): [identifier: number, value: Buffer] => {
    const first = reader.byte();
    if (!style.hasSingleOctets || first < SINGLE_OCTET)
      return [first, value(reader, formatOf(first))];
    return (first & 0xf0) === NO_VALUE
      ? [first, Buffer.of()]
      : [first & 0xf0, Buffer.of(first & 0xf)];
  };
  return {
    read(bytes) {
      const [reader, elements]: [Reader, ElementsOf<string>] = [new Reader(bytes), {}];
      ignoringMalformed(() => {
        for (const { name, format } of ordered) elements[name] = value(reader, format);
        while (tagged.size > 0 && !reader.done) {
          const [identifier, found] = readTagged(reader);
          // Of one that is repeated, the first counts (TS 24.008 §8.6.3).
          elements[nameOf(identifier)] ??= found;
        }
      });
      return elements;
    },
    items,
    identifierOf: (name) => items.find((item) => item.name === name)?.identifier ?? NaN,
    nameOf,
    hasOwnLength: (identifier) => formatOf(identifier) === "short",
  };
}
