import { z } from "zod";
import { programName, programSettings } from "../../../core/lab/config/programs.ts";
import type * as Api from "../../api/index.ts";
import { none, wait } from "../../test-process/rpc/arguments.ts";
import { pick, question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { keepAlive, vtyAndLog } from "../osmocom/signatures.ts";
import { Program } from "./program.ts";

export const programOptions = programSettings.omit({ config: true }).extend({ name: programName });

const { logMark, grepLog, waitForLog } = vtyAndLog;
const methods = {
  ...{ logMark, grepLog, waitForLog, keepAlive },
  start: z.tuple([wait]),
  stop: none,
  isRunning: question(none),
  pid: question(none),
} satisfies Signatures<Api.Program, Program>;

export const PROGRAM_TYPES = [remoteType("Program", Program, methods, pick("name"))];
