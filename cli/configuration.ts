// The lab that a local command works on: the user's, or else the embedded one.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { readLabConfig, type LabConfig } from "../core/config/lab-config.ts";
import { findLayout, type Layout } from "../core/config/layout.ts";
import { refuse } from "../core/documents/problems.ts";
import { decode, orRefuse, readSource } from "../core/documents/source.ts";
import {
  chainLibraries,
  folderLibrary,
  shippedLibrary,
  suitesAt,
} from "../core/request/library.ts";
import type { Library } from "../core/request/library.ts";
import { readSuiteList, type ListedSuite } from "../core/request/suite-spec.ts";
import { embeddedPool } from "../virtual-lab/embedded-pool.ts";

export interface ConfigOptions {
  readonly conf?: string;
  readonly virtual?: boolean;
  readonly suitesDir?: readonly string[];
  /** Single suites, which come before all others. */
  readonly suiteFolders?: readonly string[];
  readonly scenariosDir?: readonly string[];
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
    suitesDir = [],
    scenariosDir = [],
    suiteFolders = [],
  }: ConfigOptions) {
    for (const folder of [...suitesDir, ...scenariosDir]) {
      const stats = orRefuse(folder, () => statSync(folder));
      if (!stats.isDirectory()) refuse({ file: folder }, "expected a folder");
    }
    this.layout = virtual ? undefined : findLayout(conf, process.env);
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

  readTemplates(): Record<string, string> {
    const folder = this.layout?.templatesDir;
    if (folder === undefined) return {};
    const names = orRefuse(folder, () => readdirSync(folder)).filter((n) => n.endsWith(".njk"));
    return Object.fromEntries(names.map((name) => [name, decode(readSource(join(folder, name)))]));
  }
}
