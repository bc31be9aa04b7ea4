// What the system says when a program cannot even begin to run.

const REASONS: [RegExp, (found: string[]) => string][] = [
  [
    /error while loading shared libraries: (\S+): cannot open/,
    ([, library]) => `it needs ${library}, which is neither in its package nor installed`,
  ],
  [/error while loading shared libraries: (.*)/, ([, problem]) => `${problem}`],
  [
    /([^\s/]+): version [`'](\S+)' not found/,
    ([, library, version]) => `it needs a newer ${library}, with ${version}`,
  ],
  [
    /Exec format error|ENOEXEC|ELF.*(not found|[Ss]yntax error)/,
    () => "it is for another kind of processor",
  ],
  [
    /ENOENT|^env: .*No such file or directory/m,
    () => "it is missing, or its loader or interpreter is",
  ],
  [/EACCES|^env: .*Permission denied/m, () => "it is not executable"],
];

/** Reads the output of a program that has failed, or the error of its start. */
export function whyNotLoaded(output: string): string | undefined {
  for (const [pattern, describe] of REASONS) {
    const found = pattern.exec(output);
    if (found) return describe(found);
  }
  return undefined;
}
