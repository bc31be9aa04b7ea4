// The secrets that a daemon's file may hold.

/** It also takes a misspelt keyword, since a daemon quotes a line that it rejects. */
const SECRET =
  /^([ \t]*(?:\S+[ \t]+)??(?:pas+w\w*|\S*(?:secret|token)|oap-(?:k|opc))[ \t]+)(\S.*?)[ \t\r]*$/gim;
const COMMENT = /^([\uFEFF \t]*[!#]).*/gm;

export function passwordsIn(text: string): string[] {
  const lines = text.replace(COMMENT, "").matchAll(SECRET);
  // A hash has an 8 before it.
  return Array.from(lines, ([, , value = ""]) => value.replace(/^8\s+/, ""));
}

/** Each line keeps its number. A comment may hold anything, such as an earlier password. */
export function withoutSecrets(text: string): string {
  return text.replace(COMMENT, "$1").replace(SECRET, "$1[key]");
}
