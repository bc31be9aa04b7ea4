// Tables of codes, written as text. The compiler reads their names too, so that a typo is an error.

type NameIn<Row> = Row extends `${" " | "\n"}${infer Rest}`
  ? NameIn<Rest>
  : Row extends `${string} ${infer Name}`
    ? Name
    : never;
type NamesIn<Table, Found = never> = Table extends `${infer Row};${infer Rest}`
  ? NamesIn<Rest, Found | NameIn<Row>>
  : Found | NameIn<Table>;

/** Reads a table such as `01 Accept; 0a Reject`, with the codes in hexadecimal. */
export function names<Table extends string>(table: Table): ReadonlyMap<number, NamesIn<Table>>;
export function names(table: string): ReadonlyMap<number, string> {
  const rows = table.split(";").map((row) => row.trim());
  return new Map(rows.map((row) => [parseInt(row, 16), row.slice(row.indexOf(" ") + 1)]));
}

/** For a protocol in which each code begins a run, such as a request and its two answers. */
export function inRuns<Name extends string, const Kind extends string>(
  table: ReadonlyMap<number, Name>,
  kinds: readonly Kind[],
): ReadonlyMap<number, `${Name}${Kind}`> {
  return new Map(
    [...table].flatMap(([code, name]) =>
      kinds.map((kind, offset) => [code + offset, `${name}${kind}`] as const),
    ),
  );
}

/** The other way round, for whoever sends these messages or tells them apart by their type. */
export function typesOf<Name extends string>(
  table: ReadonlyMap<number, Name>,
): Record<Name, number>;
export function typesOf(table: ReadonlyMap<number, string>): Record<string, number> {
  return Object.fromEntries([...table].map(([code, name]) => [name, code]));
}
