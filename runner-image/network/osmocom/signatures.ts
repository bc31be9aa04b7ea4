import { z } from "zod";
import { pattern } from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { configLines, count, none, text, timeout } from "../../test-process/rpc/arguments.ts";
import { question, type Signatures } from "../../test-process/rpc/remote-type.ts";
import type { Element } from "./element.ts";

export const keepAlive = z.tuple([z.boolean().optional()]);

export const element = {
  addConfig: configLines,
  start: none,
  stop: none,
  restart: none,
  keepAlive,
  isRunning: question(none),
  pid: question(none),
  vty: z.array(text),
  vtySession: z.array(text),
  ctrl: question(z.tuple([text])),
  logMark: question(none),
  grepLog: question(z.tuple([pattern, count.optional()])),
  waitForLog: z.tuple([pattern, z.strictObject({ ...timeout, mark: count.optional() }).optional()]),
} satisfies Signatures<Api.Element, Element>;
