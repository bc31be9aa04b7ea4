import { readdirSync } from "node:fs";
import { packagePath } from "../../core/package-files.ts";

/** Each shipped suite, with each scenario for a virtual BTS that can run it. */
export const SHIPPED_RUNS = readdirSync(packagePath("suites")).flatMap((suite) =>
  (["radio", "dynts"].includes(suite) ? ["trx"] : ["virtual", "trx"]).map((scenario) => [
    suite,
    scenario,
  ]),
);
