// `gsmlab compare` with the folders of two networks in place of two builds.
import { readdirSync, statSync } from "node:fs";
import { UserError } from "../exit.ts";
import { INSTALLED, isTrial } from "../local/builds.ts";
import { isSource } from "../trial/source-kinds.ts";
import type { Change } from "./differences/changes.ts";
import type { Side } from "./readings.ts";

/** The option for each side, or undefined for two builds. */
export function sidesOf(
  { good, bad }: Record<Side, string>,
  network: string | undefined,
): Record<Side, { network: string }> | undefined {
  const [folder, second] = [good, bad].filter(isNetwork);
  if (folder === undefined) return undefined;
  if (second === undefined || network !== undefined) {
    throw new UserError(
      `${folder} has a network's files: expected two such folders, or two builds with --network FOLDER`,
    );
  }
  return { good: { network: good }, bad: { network: bad } };
}

/** The suite that assumes nothing has a test for each cell, and a network may leave a suite out. */
export function testsOfOneSide(good: readonly string[], bad: readonly string[]): Change[] {
  const changes = (own: readonly string[], theirs: readonly string[], side: Side): Change[] =>
    own
      .filter((test) => !theirs.includes(test))
      .map((test) => ({
        kind: "verdict",
        summary: `Only the ${side} network has ${test}`,
        good: side === "good" ? "runs" : "(none)",
        bad: side === "bad" ? "runs" : "(none)",
        tests: [test],
        alsoOn: [],
        alsoIn: [],
      }));
  return [...changes(good, bad, "good"), ...changes(bad, good, "bad")];
}

function isNetwork(path: string): boolean {
  if (path === INSTALLED || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return false;
  if (isTrial(path) || isSource(path)) return false;
  return readdirSync(path, { recursive: true, encoding: "utf8" }).some((name) =>
    /\.(cfg|conf)$/.test(name),
  );
}
