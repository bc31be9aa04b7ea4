import { test } from "gsmlab";
import { switchThereAndBack } from "./lib/switching.ts";

export default test((context) =>
  switchThereAndBack(context, {
    dynamic: "TCH/F_PDCH",
    timeslots: [2, 3],
    codec: "fr1",
    speech: "TCH/F",
  }),
);
