// `gsmlab run my-suites/hello:virtual`, and `gsmlab run my-suites/hello/greeting.ts`.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { scenarioName, SUITE_FILE } from "../../core/lab/request/library.ts";
import { formatSuiteSpec, parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { UserError } from "../exit.ts";
import type { Selection } from "./agenda.ts";

/** Turns each path of a suite, or of a test in one, into the suite's name and options to suit. */
export function withSuitePaths<Options extends ConfigOptions & Selection>(
  words: readonly string[],
  options: Options,
): { words: string[]; options: Options } {
  const folders = new Map<string, string>();
  const namedTests = new Map<string, string[]>();
  const others: string[] = [];
  const toNames = (word: string): string[] => {
    const [path = "", ...scenarios] = word.split(":");
    const folder = suiteFolderOf(path);
    if (folder === undefined) {
      others.push(path);
      return [word];
    }
    const name = basename(resolve(folder));
    refuseTwins(folders.get(name), folder);
    folders.set(name, folder);
    const text = [name, ...scenarios].join(":");
    if (folder === path || basename(path) === SUITE_FILE) return [text];
    const spec = parseSuiteSpec(text);
    const request = formatSuiteSpec({ ...spec, scenarios: spec.scenarios.map(scenarioName) });
    const earlier = namedTests.get(request);
    namedTests.set(request, [...(earlier ?? []), `=${basename(path)}`]);
    return earlier ? [] : [text];
  };
  const named = words.flatMap(toNames);
  const suiteScenario = (options.suiteScenario ?? []).flatMap(toNames);
  // A path takes its suite's name for the whole command.
  for (const [name, folder] of folders) {
    if (!others.includes(name)) continue;
    refuseTwins(new Configuration(options).library.suites.get(name)?.().location, folder);
  }
  return {
    words: named,
    options: { ...options, suiteScenario, namedTests, suiteFolders: [...folders.values()] },
  };
}

function suiteFolderOf(path: string): string | undefined {
  if (!/\/|^\.\.?$/.test(path) || !existsSync(path)) return undefined;
  const folder = statSync(path).isFile() ? dirname(path) : path;
  return existsSync(join(folder, SUITE_FILE)) ? folder : undefined;
}

function refuseTwins(twin: string | undefined, folder: string): void {
  if (twin === undefined || resolve(twin) === resolve(folder)) return;
  throw new UserError(`${twin} and ${folder} have the same name: run them one after the other`);
}
