// `gsmlab run my-suites/hello:virtual`, and `gsmlab run my-suites/hello/greeting.ts`.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { SUITE_FILE } from "../../core/request/library.ts";
import type { ConfigOptions } from "../configuration.ts";
import { UserError } from "../exit.ts";
import type { Selection } from "./agenda.ts";

/** Turns each path of a suite, or of a test in one, into the suite's name and options to suit. */
export function withSuitePaths<Options extends ConfigOptions & Selection>(
  words: readonly string[],
  options: Options,
): { words: string[]; options: Options } {
  const folders = new Map<string, string>();
  const test = [...(options.test ?? [])];
  const toName = (word: string): string => {
    const [path = "", ...scenarios] = word.split(":");
    if (!/\/|^\.\.?$/.test(path) || !existsSync(path)) return word;
    const folder = statSync(path).isFile() ? dirname(path) : path;
    if (!existsSync(join(folder, SUITE_FILE))) return word;
    if (folder !== path && basename(path) !== SUITE_FILE) test.push(`=${basename(path)}`);
    const name = basename(resolve(folder));
    const twin = folders.get(name) ?? folder;
    if (resolve(twin) !== resolve(folder)) {
      throw new UserError(`${twin} and ${folder} have the same name: run them one after the other`);
    }
    folders.set(name, folder);
    return [name, ...scenarios].join(":");
  };
  const named = words.map(toName);
  const suiteScenario = (options.suiteScenario ?? []).map(toName);
  return {
    words: named,
    options: { ...options, suiteScenario, test, suiteFolders: [...folders.values()] },
  };
}
