import { z } from "zod";
import type * as Api from "../../api/index.ts";
import { bts } from "../bts/signatures.ts";
import { count, none } from "../../test-process/rpc/arguments.ts";
import { question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { Cbc } from "./cbc.ts";
import { PAGE_CHARACTERS } from "./messages.ts";

const MOST_PAGES = 15;

const word = count.max(0xffff);
const id = z.strictObject({ topic: word, serial: word, cells: z.array(bts).min(1).optional() });

const methods = {
  write: z.tuple([
    id.extend({
      text: z
        .string()
        .min(1)
        .max(MOST_PAGES * PAGE_CHARACTERS),
      period: count.min(1).max(4095).optional(),
      times: word.optional(),
      replaces: word.optional(),
    }),
  ]),
  warn: z.tuple([id.extend({ topic: count.min(4352).max(4356), seconds: count.min(1).max(10) })]),
  count: question(z.tuple([id])),
  kill: z.tuple([id]),
  reset: none,
  keepAlive: none,
} satisfies Signatures<Api.Cbc, Cbc>;

export const CBSP_TYPES = [remoteType("Cbc", Cbc, methods)];
