import { test } from "gsmlab";

export default test(async ({ lab, kpi }) => kpi("number", await lab.msisdn()));
