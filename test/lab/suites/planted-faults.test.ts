// One of the planted faults. `scripts/test long faults` has them all.
import { FAULTS } from "../../faults/faults.ts";
import { proveCaught } from "../../faults/proof.ts";
import { skipAsLong } from "../../support/long.ts";

proveCaught(FAULTS.slice(0, 1), 1);
skipAsLong(`${FAULTS.length - 1} more planted faults, and compare on each`);
skipAsLong("the shipped suites on other Debian releases");
