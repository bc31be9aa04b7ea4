// A daemon's configuration, as its file or `show running-config` has it.

/** A line, and those that are indented beneath it. A later line overrides an earlier one. */
export class ConfigNode {
  /** The number of the line on which it last stands, from 1. */
  line: number | undefined;
  readonly #children = new Map<string, ConfigNode>();

  /** A heading that comes again opens the same node again. */
  static parse(lines: readonly string[]): ConfigNode {
    const root = new ConfigNode();
    const open: { depth: number; node: ConfigNode }[] = [];
    for (const [index, line] of lines.entries()) {
      if (!/^\s*[^\s!#]/.test(line)) continue;
      const depth = line.search(/\S/);
      while ((open.at(-1)?.depth ?? -1) >= depth) open.pop();
      const siblings = (open.at(-1)?.node ?? root).#children;
      const heading = line.trim().replace(/\s+/g, " ");
      const node = siblings.get(heading) ?? new ConfigNode();
      node.line = index + 1;
      siblings.delete(heading);
      siblings.set(heading, node);
      open.push({ depth, node });
    }
    return root;
  }

  has(line: string): boolean {
    return this.#children.has(line);
  }

  child(heading: string): ConfigNode {
    return this.#children.get(heading) ?? new ConfigNode();
  }

  /** What follows these words, in each line that begins with them. */
  all(words: string): string[] {
    const lines = [...this.#children.keys()].filter((line) => line.startsWith(`${words} `));
    return lines.map((line) => line.slice(words.length + 1));
  }

  text(words: string): string | undefined {
    return this.all(words).at(-1);
  }

  number(words: string): number | undefined {
    const value = Number(this.text(words)?.split(" ")[0]);
    return Number.isNaN(value) ? undefined : value;
  }

  /** The line from which `text` reads. */
  lineOf(words: string): number | undefined {
    return this.child(`${words} ${this.text(words)}`).line;
  }

  /** The nodes whose headings begin with these words, each with what follows them. */
  each(words: string): [rest: string, node: ConfigNode][] {
    return this.all(words).map((rest) => [rest, this.child(`${words} ${rest}`)]);
  }

  /** The nodes `bts 0`, `bts 1` and so on. */
  numbered(word: string): ConfigNode[] {
    const count = this.all(word).filter((rest) => /^\d+$/.test(rest)).length;
    return Array.from({ length: count }, (_, index) => this.child(`${word} ${index}`));
  }
}

/** In seconds since the epoch. */
export interface Span {
  from: number;
  until: number;
}

/** A BSC or an MSC, with each configuration that it has had. Their spans overlap at a change. */
export interface Configured {
  name: string;
  address: string;
  configurations: (Span & { root: ConfigNode })[];
}

export function inForce(daemon: Configured | undefined, at: number): ConfigNode[] {
  const current = daemon?.configurations.filter(({ from, until }) => from <= at && at <= until);
  return (current ?? []).map(({ root }) => root);
}

export function pointCodeOf({ configurations: [first] }: Configured): number {
  const codes = first?.root.each("cs7 instance").flatMap(([, node]) => node.all("point-code"));
  return parsePointCode(codes?.findLast((text) => /^\d/.test(text)) ?? "");
}

/** In the format 3-8-3, or as one number. */
export function parsePointCode(text: string): number {
  const [point = 0, area = 0, zone = 0] = text.split(/\D/).map(Number).reverse();
  return (zone << 11) | (area << 3) | point;
}
