// `--wrap` and `--env`.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { quote } from "shlex";
import { PACKAGES } from "../../core/builds/trials/packages.ts";
import { means, type Tooling } from "../../core/builds/trials/tooling.ts";
import { findOnPath } from "../../runner-image/host/builds/programs.ts";
import { UserError } from "../exit.ts";

export interface ToolingOptions {
  readonly wrap?: readonly string[];
  readonly env?: readonly string[];
}

const DAEMONS = Object.values(PACKAGES)
  .flat()
  .filter((program) => program.startsWith("osmo-"));

export function readTooling({ wrap = [], env = [] }: ToolingOptions): Tooling {
  const wrappers = wrap.map((text) => {
    const [daemon, program, rest] = split(
      "--wrap",
      text,
      /^([^:]+):\s*(\S+)(.*)$/s,
      "msc:valgrind",
    );
    return { daemon, command: located(program) + rest };
  });
  const hidden = wrappers.find((wrapper) =>
    DAEMONS.every(
      (program) => wrappers.findLast(({ daemon }) => means(daemon, program)) !== wrapper,
    ),
  );
  if (hidden) {
    throw new UserError(
      `--wrap ${hidden.daemon}: a later --wrap takes its place. Give "all" first, and one for each daemon`,
    );
  }
  const variables = env.map((text) => {
    const example = "msc:ASAN_OPTIONS=detect_leaks=0";
    const [daemon, name, value] = split("--env", text, /^([^:=]+):([A-Za-z_]\w*)=(.*)$/s, example);
    return { daemon, name, value };
  });
  return { wrappers, variables };
}

/** Without the variables' values, which may be secret. */
export function describeTooling({ wrappers, variables }: Tooling): string {
  return [
    ...wrappers.map(({ daemon, command }) => `--wrap ${quote(`${daemon}:${command}`)}`),
    ...variables.map(({ daemon, name }) => `--env ${daemon}:${name}=…`),
  ].join(" ");
}

function split(
  flag: string,
  text: string,
  form: RegExp,
  example: string,
): [string, string, string] {
  const [, daemon, second = "", third = ""] = form.exec(text) ?? [];
  if (daemon === undefined)
    throw new UserError(`${flag} ${text}: expected the daemon first, as in ${flag} ${example}`);
  if (DAEMONS.some((program) => means(daemon, program))) return [daemon, second, third];
  const known = [...DAEMONS.map((program) => program.slice("osmo-".length)), "bts", "all"];
  throw new UserError(`${flag}: there is no daemon "${daemon}". Known: ${known.sort().join(", ")}`);
}

/** A daemon works in a folder of its own. A word that the shell would change is left to that. */
function located(program: string): string {
  if (quote(program) !== program || program.includes("=")) return program;
  const path = program.includes("/") ? resolve(program) : findOnPath(program);
  if (path === undefined || !existsSync(path))
    throw new UserError(`--wrap: there is no program ${program}`);
  return quote(path);
}
