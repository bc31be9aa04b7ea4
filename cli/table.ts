/** Lines with the columns aligned, as kubectl prints them. */
export function formatTable(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0]?.map((_, at) => Math.max(...rows.map((row) => row[at]?.length ?? 0)));
  const pad = (text: string, at: number): string => text.padEnd(widths?.[at] ?? 0);
  return rows.map((row) => row.map(pad).join("   ").trimEnd());
}
