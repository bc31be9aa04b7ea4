// The first of the planted faults. `npm run test:faults` has them all.
import { FAULTS } from "../../faults/faults.ts";
import { proveCaught } from "../../faults/proof.ts";

proveCaught(FAULTS.slice(0, 1), 1);
