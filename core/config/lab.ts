import type { Pool } from "../resources/pool.ts";
import { readPool, type Placement } from "../resources/read-pool.ts";
import { readDocument } from "./document.ts";
import { Problems, type Problem } from "./problems.ts";
import { readSections, type Sections } from "./settings-sections.ts";
import type { Source } from "./source.ts";
import type { Mapping } from "./tree.ts";

/** A lab's `resources.conf` and `defaults.conf`. The planner caches by this object's identity. */
export interface Lab {
  readonly pool: Pool;
  readonly defaults: Mapping;
  readonly warnings: readonly Problem[];
}

export interface LabSources {
  readonly resources: Source;
  readonly defaults?: Source | undefined;
}

export function readLab(sources: LabSources, placement: Placement): Lab {
  const problems = new Problems();
  const pool = problems.attempt(() => readPool(sources.resources, placement));
  const defaults = problems.attempt(() => readDefaults(sources.defaults));
  if (!pool || !defaults) throw problems.error();
  return { pool, defaults: defaults.values, warnings: [...pool.warnings, ...defaults.warnings] };
}

function readDefaults(source: Source | undefined): Sections {
  if (!source) return { values: {}, warnings: [] };
  const document = readDocument(source);
  const sections = readSections(document, [], true);
  document.problems.throwIfAny();
  return sections;
}
