import { z } from "zod";
import { pattern, text as line } from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { configLines, count, none, text, timeout } from "../../test-process/rpc/arguments.ts";
import { question, type Signatures } from "../../test-process/rpc/remote-type.ts";
import type { Element } from "./element.ts";

export const keepAlive = z.tuple([z.boolean().optional()]);

export const vtyAndLog = {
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
  pid: question(none),
  ctrl: question(z.tuple([text])),
  setCtrl: z.tuple([text, line]),
} satisfies Signatures<Api.Element, Element>;
