import { test } from "gsmlab";
import { failToForward } from "./lib/forwarding.ts";

// The call stays where it was (TS 23.009 §7.1).
export default test(async ({ lab, step }) => {
  const { call } = await failToForward(lab);
  await step("the call goes on", () => call.remainsActive(5000));
});
