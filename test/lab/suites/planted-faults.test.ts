// The quickest of the planted faults. `npm run test:faults` has them all.
import { FAULTS } from "../../faults/faults.ts";
import { proveCaught } from "../../faults/proof.ts";
import { sample } from "../../support/long.ts";

proveCaught(
  sample(
    1,
    FAULTS.filter(({ quick }) => quick),
  ),
  3,
);
