// The lab that a local command works on: the user's, or else the embedded one.
import { readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { readLabConfig, type LabConfig } from "../core/lab/config/lab-config.ts";
import { findLayout, type Layout } from "../core/lab/config/layout.ts";
import { ConfigError, type Problem, refuse } from "../core/documents/problems.ts";
import { decodeTemplate, orRefuse, readSource, type Source } from "../core/documents/source.ts";
import {
  chainLibraries,
  folderLibrary,
  shippedLibrary,
  suitesAt,
} from "../core/lab/request/library.ts";
import type { Library } from "../core/lab/request/library.ts";
import { readSuiteList, type ListedSuite } from "../core/lab/request/suite-spec.ts";
import { isLitter, unusedFiles } from "../runner-image/host/builds/template-files.ts";
import { embeddedPool } from "../core/lab/config/embedded-pool.ts";

export interface ConfigOptions {
  readonly conf?: string | undefined;
  readonly virtual?: boolean | undefined;
  /** The folder with a network's own files. Its phones are the embedded lab's. */
  readonly network?: string | undefined;
  readonly suitesDir?: readonly string[] | undefined;
  /** Single suites, which come before all others. */
  readonly suiteFolders?: readonly string[] | undefined;
  readonly scenariosDir?: readonly string[] | undefined;
}

export class Configuration {
  /** Undefined for the embedded lab. */
  readonly layout: Layout | undefined;
  /** The user's own suites and scenarios. */
  readonly own: Library;
  readonly library: Library;

  constructor({
    conf,
    virtual,
    network,
    suitesDir = [],
    scenariosDir = [],
    suiteFolders = [],
  }: ConfigOptions) {
    for (const folder of [...suitesDir, ...scenariosDir]) {
      const stats = orRefuse(folder, () => statSync(folder));
      if (!stats.isDirectory()) refuse({ file: folder }, "expected a folder");
    }
    this.layout = virtual || network !== undefined ? undefined : findLayout(conf, process.env);
    this.own = folderLibrary(
      [...suitesDir, ...(this.layout?.suitesDirs ?? [])],
      [...scenariosDir, ...(this.layout?.scenariosDirs ?? [])],
    );
    this.library = chainLibraries(suitesAt(suiteFolders), this.own, shippedLibrary());
  }

  readLabConfig(): LabConfig {
    if (!this.layout) return readLabConfig({ resources: embeddedPool() }, "local");
    const { resources, defaults } = this.layout;
    const sources = {
      resources: readSource(resources),
      defaults: defaults === undefined ? undefined : readSource(defaults),
    };
    return readLabConfig(sources, "local");
  }

  readDefaultSuites(): ListedSuite[] {
    const path = this.layout?.defaultSuites;
    return path === undefined ? [] : readSuiteList(readSource(path));
  }

  /** Refuses a file that no run would use. */
  readTemplates(): Record<string, string> {
    const folder = this.layout?.templatesDir ?? "";
    const templates = Object.fromEntries(
      this.#templateSources().map((source) => [
        relative(folder, source.name),
        decodeTemplate(source),
      ]),
    );
    const unused = this.inTemplatesDir(unusedFiles(templates));
    if (unused.length > 0) throw new ConfigError(unused);
    return templates;
  }

  inTemplatesDir(problems: readonly Problem[]): Problem[] {
    const folder = this.layout?.templatesDir ?? "";
    return problems.map((problem) => ({ ...problem, file: join(folder, problem.file) }));
  }

  #templateSources(): Source[] {
    const folder = this.layout?.templatesDir;
    if (folder === undefined) return [];
    return orRefuse(folder, () => readdirSync(folder, { recursive: true, encoding: "utf8" }))
      .filter((name) => !isLitter(name))
      .map((name) => join(folder, name))
      .filter((path) => !orRefuse(path, () => statSync(path)).isDirectory())
      .map(readSource);
  }
}
