import { test } from "gsmlab";
import { switchThereAndBack } from "./lib/switching.ts";

export default test((context) =>
  switchThereAndBack(context, {
    dynamic: "TCH/F_TCH/H_PDCH",
    timeslots: [2],
    codec: "hr3",
    speech: "TCH/H",
  }),
);
