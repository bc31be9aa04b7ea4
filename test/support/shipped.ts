import { readdirSync } from "node:fs";
import { packagePath } from "../../core/package-files.ts";

const ONLY_ON_TRX = ["radio", "dynts", "congestion", "interworking", "hopping", "operations"];
/** These wait out many timers, so `npm test` runs them only on the fast clock. */
export const THOROUGH_SUITES = [
  ...["phones", "services", "cells", "interworking", "congestion", "links"],
  ...["multi_trx", "hopping", "ussd_menus", "sms_gsup", "sgs", "pbx", "on_demand", "programs"],
  ...["operations", "faulty_peers"],
];

/** Each suite of `--all`, with each scenario for a virtual BTS that can run it. */
export const SHIPPED_RUNS = readdirSync(packagePath("suites"))
  .filter((suite) => suite !== "endurance")
  .flatMap((suite) =>
    (ONLY_ON_TRX.includes(suite) ? ["trx"] : ["virtual", "trx"]).map((scenario) => [
      suite,
      scenario,
    ]),
  );

/** `gsmlab run --all` takes the first of a suite's runs. */
export const isOfAll = (run) => run === SHIPPED_RUNS.find(([suite]) => suite === run[0]);

export const BASIC_RUNS = SHIPPED_RUNS.filter(([suite]) => !THOROUGH_SUITES.includes(suite));
