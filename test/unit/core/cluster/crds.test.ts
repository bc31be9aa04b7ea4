import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { crdFiles } from "../../../../core/cluster/crds.ts";
import { packagePath } from "../../../../core/package-files.ts";

for (const folder of ["crds", "charts/gsmlab/files/crds"]) {
  test(`${folder} matches the zod schemas (npm run generate writes it)`, () => {
    const names = readdirSync(packagePath(folder));
    const stored = new Map(
      names.map((name) => [name, readFileSync(packagePath(folder, name), "utf8")]),
    );
    assert.deepEqual(stored, crdFiles());
  });
}
