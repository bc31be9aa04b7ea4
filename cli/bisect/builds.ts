import { existsSync, readdirSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { inNaturalOrder } from "../../core/builds/bisect/search.ts";
import { orRefuse } from "../../core/documents/source.ts";
import { unknownName } from "../../core/documents/suggest.ts";
import { UserError } from "../exit.ts";

/** The trials of a folder from `good` to `bad`. A link such as `latest` stands for its target. */
export function buildsBetween(folder: string, ends: { good: string; bad: string }): string[] {
  const entries = orRefuse(folder, () => readdirSync(folder, { withFileTypes: true })).filter(
    (entry) => !entry.name.startsWith(".") && !entry.isFile(),
  );
  const targetOf = (name: string): string => {
    const path = join(folder, name);
    const target = orRefuse(path, () => realpathSync(path));
    return target === join(realpathSync(folder), basename(target)) ? basename(target) : name;
  };
  const isBuild = (name: string): boolean =>
    existsSync(join(folder, name)) && targetOf(name) === name;
  const builds = inNaturalOrder(entries.map(({ name }) => name).filter(isBuild));
  const indexOf = (given: string): number => {
    const name = basename(given);
    if (entries.some((entry) => entry.name === name)) return builds.indexOf(targetOf(name));
    throw new UserError(`${folder}: ${unknownName("build", name, builds)}`);
  };
  const [first, last] = [indexOf(ends.good), indexOf(ends.bad)];
  if (first >= last)
    throw new UserError(`the good build ${ends.good} must come before the bad one, ${ends.bad}`);
  return builds.slice(first, last + 1);
}
