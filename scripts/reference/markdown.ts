export function code(text: string): string {
  return text.includes("`") ? `\`\` ${text} \`\`` : `\`${text}\``;
}

export function codeList(names: readonly string[]): string {
  return names.map(code).join(", ");
}

/** Empty without rows. */
export function table(head: string[], rows: string[][]): string {
  if (rows.length === 0) return "";
  return [head, head.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

export function meaningOf(entry: string, meaning: string | undefined): string {
  if (!meaning) throw new Error(`The reference has no meaning for ${entry}`);
  return meaning;
}

export function requireNoStrays(described: object, existing: readonly string[]): void {
  const strays = Object.keys(described).filter((name) => !existing.includes(name));
  if (strays.length > 0)
    throw new Error(`The reference describes what does not exist: ${strays.join(", ")}`);
}
