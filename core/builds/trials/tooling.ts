// What a developer puts around the daemons of a local run.

export interface Tooling {
  /** Each command is for the shell, and gets the daemon's command line after it. */
  wrappers: { daemon: string; command: string }[];
  variables: { daemon: string; name: string; value: string }[];
}

/** `msc` and `osmo-msc` mean osmo-msc, `bts` means every osmo-bts, and `all` every daemon. */
export function means(word: string, program: string): boolean {
  const name = word.startsWith("osmo-") ? word : `osmo-${word}`;
  return word === "all" || program === name || program.startsWith(`${name}-`);
}

/** Of several that fit, the last one given. */
export function wrapperOf(tooling: Tooling | undefined, program: string): string | undefined {
  return tooling?.wrappers.findLast(({ daemon }) => means(daemon, program))?.command;
}

export function variablesOf(tooling: Tooling | undefined, program: string): Record<string, string> {
  const own = tooling?.variables.filter(({ daemon }) => means(daemon, program)) ?? [];
  return Object.fromEntries(own.map(({ name, value }) => [name, value]));
}
