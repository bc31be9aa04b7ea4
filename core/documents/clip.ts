export function clip(text: string, maxLength: number): string {
  const clipped =
    text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).replace(/\p{Cs}$/u, "")}…`;
  // Half a surrogate pair would come back from the API server as another character.
  return clipped.toWellFormed();
}
