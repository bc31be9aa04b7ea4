// Writes the CRDs, and the chart's copy of them. A unit test fails if either has drifted.
import { mkdirSync, writeFileSync } from "node:fs";
import { crdFiles } from "../core/cluster/crds.ts";
import { packagePath } from "../core/package-files.ts";

for (const folder of ["crds", "charts/gsmlab/files/crds"]) {
  mkdirSync(packagePath(folder), { recursive: true });
  for (const [name, text] of crdFiles()) writeFileSync(packagePath(folder, name), text);
}
