import { z } from "zod";
import { oneOf, pattern, text as line } from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { configLines, count, none, text, timeout } from "../../test-process/rpc/arguments.ts";
import { question, type Signatures } from "../../test-process/rpc/remote-type.ts";
import type { Element } from "./element.ts";

export const keepAlive = z.tuple([z.boolean().optional()]);

export const vtyAndLog = {
  ctrl: question(z.tuple([text])),
  setCtrl: z.tuple([text, line]),
  signal: z.tuple([
    oneOf(["SIGHUP", "SIGINT", "SIGTERM", "SIGABRT", "SIGUSR1", "SIGUSR2", "SIGKILL"]),
  ]),
  pid: question(none),
  useConfig: configLines,
  vty: z.array(text),
  vtySession: z.array(text),
  logMark: question(none),
  grepLog: question(z.tuple([pattern, count.optional()])),
  waitForLog: z.tuple([pattern, z.strictObject({ ...timeout, mark: count.optional() }).optional()]),
};

export const element = {
  ...vtyAndLog,
  addConfig: configLines,
  start: none,
  stop: none,
  restart: none,
  keepAlive,
  isRunning: question(none),
} satisfies Signatures<Api.Element, Element>;
