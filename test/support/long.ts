// What only `npm run test:long` and `npm run test:cluster:long` run.
import { test } from "node:test";

export const IS_LONG = Boolean(process.env.EVERY_TEST);

export const longTest = IS_LONG ? test : () => undefined;

/** Of cases that differ only in their values: all, or else so many from the start. */
export const sample = (count, cases) => (IS_LONG ? cases : cases.slice(0, count));
