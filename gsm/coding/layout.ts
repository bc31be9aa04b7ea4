// The information elements of a message, by name (TS 24.007 §11.2).
import { ignoringMalformed, MalformedMessage, octets, Reader } from "./reader.ts";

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

/** New values by name. `false` leaves an element out. */
export type Changes = Readonly<Record<string, Buffer | false | undefined>>;

const SINGLE_OCTET = 0x80;
const NO_VALUE = 0xa0;
const SHORT_LENGTH = 0x80;

interface Format {
  read(reader: Reader): Buffer;
  write(value: Buffer): Buffer;
  longest: number;
}

const word = (number: number): Buffer => Buffer.of(number >> 8, number);

/** How a value is delimited, where its length is not a fixed number. */
const FORMATS: Record<string, Format> = {
  short: {
    read: (reader) => reader.lv(),
    write: (value) => octets(value.length, value),
    longest: 0xff,
  },
  long: {
    read: (reader) => reader.bytes(reader.bytes(2).readUInt16BE()),
    write: (value) => octets(word(value.length), value),
    longest: 0xffff,
  },
  // TS 48.016 §10.1.2
  either: {
    read(reader) {
      const first = reader.byte();
      return reader.bytes(
        first & SHORT_LENGTH ? first - SHORT_LENGTH : (first << 8) | reader.byte(),
      );
    },
    write: (value) =>
      octets(value.length < SHORT_LENGTH ? SHORT_LENGTH + value.length : word(value.length), value),
    longest: 0x7fff,
  },
  // TS 23.040 §9.1.2.5: the number of digits, and an octet for their type
  digits: {
    read: (reader) => reader.bytes(1 + Math.ceil(reader.byte() / 2)),
    write: (value) => octets(2 * value.length - ((value.at(-1) ?? 0) >= 0xf0 ? 3 : 2), value),
    longest: 11,
  },
  text: {
    read: (reader) => reader.terminated(),
    write: (value) => octets(value, 0),
    longest: 0xff,
  },
  rest: { read: (reader) => reader.rest(), write: (value) => value, longest: 0xffff },
};

function readValue(reader: Reader, format: string): Buffer {
  return FORMATS[format]?.read(reader) ?? reader.bytes(Number(format));
}

function writeValue(name: string, value: Buffer, format: string): Buffer {
  const known = FORMATS[format];
  if (known ? value.length <= known.longest : value.length === Number(format))
    return known?.write(value) ?? value;
  const room = known ? `at most ${known.longest}` : format;
  throw new MalformedMessage(`${name} has ${value.length} octets, and must have ${room}`);
}

/** One element where it stands in a message. */
interface Found {
  name: string;
  value: Buffer;
  /** With its identifier and length. */
  whole: Buffer;
}

interface Style {
  /** Of an element that states none, or is not listed. */
  format?: "long" | "either";
  /** An identifier with its top bit set is a whole element. */
  hasSingleOctets?: boolean;
}

export interface Layout<Name extends string> {
  /** Its values are views of `bytes`. It stops at an element that is cut. */
  read: (bytes: Buffer) => ElementsOf<Name>;
  /** Keeps what it is not told to change. From no octets, it builds a message. */
  edit: (bytes: Buffer, changes: Changes) => Buffer;
  /** Throws unless `edit` can take them. */
  check: (changes: Changes) => void;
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
  const readTagged = (reader: Reader): [identifier: number, value: Buffer] => {
    const first = reader.byte();
    if (!style.hasSingleOctets || first < SINGLE_OCTET)
      return [first, readValue(reader, formatOf(first))];
    return (first & 0xf0) === NO_VALUE
      ? [first, Buffer.of()]
      : [first & 0xf0, Buffer.of(first & 0xf)];
  };
  const split = (bytes: Buffer): Found[] => {
    const [reader, found]: [Reader, Found[]] = [new Reader(bytes), []];
    let start = 0;
    const take = (name: string, value: Buffer): void => {
      found.push({
        name,
        value,
        whole: bytes.subarray(start, (start = bytes.length - reader.left)),
      });
    };
    ignoringMalformed(() => {
      for (const { name, format } of ordered) take(name, readValue(reader, format));
      while (tagged.size > 0 && !reader.done) {
        const [identifier, value] = readTagged(reader);
        take(nameOf(identifier), value);
      }
    });
    return found;
  };
  const itemOf = (name: string): { identifier: number; format: string } => {
    const item = items.find((each) => each.name === name);
    if (item ?? /^0x[\da-f]{2}$/.test(name))
      return item ?? { identifier: Number(name), format: usual };
    const known = items.map((each) => each.name).join(", ");
    throw new MalformedMessage(`it has no ${name}, but ${known || "none with a name"}`);
  };
  const write = (name: string, value: Buffer | false): Buffer => {
    const { identifier, format } = itemOf(name);
    if (Number.isNaN(identifier) && !value) throw new MalformedMessage(`it must have its ${name}`);
    if (!value) return Buffer.of();
    if (style.hasSingleOctets && identifier >= SINGLE_OCTET)
      return Buffer.of(identifier | ((value[0] ?? 0) & 0xf));
    const written = writeValue(name, value, format);
    return Number.isNaN(identifier) ? written : octets(identifier, written);
  };
  const rank = (name: string): number => {
    const index = items.findIndex((item) => item.name === name);
    return index < 0 ? items.length : index;
  };
  const given = (changes: Changes): { name: string; whole: Buffer }[] =>
    Object.entries(changes).flatMap(([key, value]) => {
      const name = key.startsWith("0x") ? nameOf(Number(key)) : key;
      return value === undefined ? [] : { name, whole: write(name, value) };
    });
  return {
    read(bytes) {
      const elements: ElementsOf<string> = {};
      // Of one that is repeated, the first counts (TS 24.008 §8.6.3).
      for (const { name, value } of split(bytes)) elements[name] ??= value;
      return elements;
    },
    edit(bytes, changes) {
      let parts: Omit<Found, "value">[] = split(bytes);
      const unread = bytes.subarray(parts.reduce((sum, { whole }) => sum + whole.length, 0));
      for (const part of given(changes)) {
        const old = parts.findIndex(({ name }) => name === part.name);
        const place =
          old < 0 ? parts.findLastIndex(({ name }) => rank(name) <= rank(part.name)) + 1 : old;
        parts = parts
          .toSpliced(place, 0, part)
          .filter((each) => each === part || each.name !== part.name);
      }
      const lacking = ordered.filter(({ name }) => !parts.some((part) => part.name === name));
      if (lacking.length > 0)
        throw new MalformedMessage(`it needs ${lacking.map(({ name }) => name).join(", ")}`);
      return Buffer.concat([...parts.map(({ whole }) => whole), unread]);
    },
    check: (changes) => void given(changes),
    items,
    identifierOf: (name) => items.find((item) => item.name === name)?.identifier ?? NaN,
    nameOf,
    hasOwnLength: (identifier) => formatOf(identifier) === "short",
  };
}
