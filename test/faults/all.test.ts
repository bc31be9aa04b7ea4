import { FAULTS } from "./faults.ts";
import { proveCaught } from "./proof.ts";

proveCaught(FAULTS, 6);
