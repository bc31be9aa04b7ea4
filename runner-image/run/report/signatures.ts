import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import { count, duration, text } from "../../test-process/rpc/arguments.ts";
import { remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { TestReport } from "./test-report.ts";

const { tuple } = z;

const methods = {
  beginStep: tuple([text]),
  endStep: tuple([count, is.oneOf(["passed", "failed"]), text.optional()]),
  kpi: tuple([text, z.union([z.number(), text], { error: "a finite number or a text" })]),
  note: tuple([text]),
  setOutput: tuple([text]),
  prompt: tuple([text]),
  fail: tuple([text, text, text.optional()]),
  nextEvent: tuple([count, duration]),
  skip: tuple([text]),
} satisfies Signatures<TestReport, TestReport>;

export const REPORT_TYPES = [remoteType("Report", TestReport, methods)];
