import { readDocument } from "../../documents/document.ts";
import { Problems, type Problem } from "../../documents/problems.ts";
import type { Source } from "../../documents/source.ts";
import type { Mapping } from "../../documents/tree.ts";
import type { Pool } from "../resources/pool.ts";
import { readPool, type Placement } from "../resources/read-pool.ts";
import { readSections, type Sections } from "./settings-sections.ts";

/** A lab's `resources.conf` and `defaults.conf`. The planner caches by this object's identity. */
export interface LabConfig {
  readonly pool: Pool;
  readonly defaults: Mapping;
  readonly warnings: readonly Problem[];
  /** Software will play its radios, so they need no shielding. */
  readonly isRehearsed?: boolean;
}

export interface LabConfigSources {
  readonly resources: Source;
  readonly defaults?: Source | undefined;
}

export function readLabConfig(sources: LabConfigSources, placement: Placement): LabConfig {
  const problems = new Problems();
  const pool = problems.attempt(() => readPool(sources.resources, placement));
  const defaults = problems.attempt(() => readDefaults(sources.defaults));
  if (!pool || !defaults) throw problems.error();
  const warnings = [...pool.warnings, ...defaults.warnings];
  return { pool, defaults: defaults.values, warnings };
}

function readDefaults(source: Source | undefined): Sections {
  if (!source) return { values: {}, warnings: [] };
  const document = readDocument(source);
  const sections = readSections(document, [], true);
  document.problems.throwIfAny();
  return sections;
}
