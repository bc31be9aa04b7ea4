// Finds the secrets that a configuration file gives as values, and where its text has them.
import { isAlias, isMap, isPair, isScalar, parseDocument, visit } from "yaml";
import type { Node, Pair, Scalar } from "yaml";
import { EMPTY } from "../../../core/documents/document.ts";
import { MARKED, markParameters } from "../../../core/lab/request/parameters.ts";
import { isSimKey } from "../../../core/lab/resources/secret-traits.ts";
import { parseStripAddress, withoutPassword } from "../../../core/lab/resources/strip-address.ts";

export interface Found {
  /** `ki`, `opc`, or a password's key. For a strip's `device` it is `password`. */
  readonly trait: string;
  /** Empty where the pair only cancels what a `<<` would bring. */
  readonly value: string;
  /** The IMSI or the strip that it belongs to, if that is known. */
  readonly owner: string;
  readonly key: Node;
  readonly written: Node;
  /** What stays of a strip's `device`. */
  readonly device?: string;
  readonly isInFlow: boolean;
}

export interface Findings {
  readonly secrets: readonly Found[];
  /** All but the comments and the punctuation. */
  readonly scalars: readonly Scalar[];
  /** Those that stand elsewhere only to be a secret's anchor. */
  readonly anchors: readonly Scalar[];
}

const PASSWORD = /pass(word|wd)$/;

export function findSecrets(text: string): Findings {
  const document = parseDocument(markParameters(text), { schema: "failsafe", uniqueKeys: false });
  const anchored = new Map<string, Node>();
  const targets = new Map<unknown, Node | undefined>();
  const scalars: Scalar[] = [];
  const pairs: { pair: Pair; path: readonly unknown[] }[] = [];
  visit(document, {
    Alias: (_, alias) => void targets.set(alias, anchored.get(alias.source)),
    Pair: (_, pair, path) => void pairs.push({ pair, path }),
    Value(_, node) {
      if (node.anchor) anchored.set(node.anchor, node);
      if (isScalar(node)) scalars.push(node);
    },
  });
  const textOf = (written: unknown): string | undefined => {
    const node = targets.get(written) ?? written;
    if (!isScalar(node)) return undefined;
    const value = String(node.value).replace(MARKED, "$${$1}");
    return node.type === "PLAIN" && EMPTY.test(value) ? "" : value;
  };
  const secrets = pairs.flatMap(({ pair, path }) => secretOf(pair, path, textOf) ?? []);
  const moved = new Set<unknown>(secrets.map(({ written }) => written));
  const anchors = secrets
    .filter(({ value }) => value !== "")
    .map(({ written }) => targets.get(written))
    .filter((node) => isScalar(node))
    .filter((node) => !moved.has(node));
  return { secrets, scalars, anchors: [...new Set(anchors)] };
}

function secretOf(
  { key, value: written }: Pair,
  path: readonly unknown[],
  textOf: (node: unknown) => string | undefined,
): Found | undefined {
  const nameOf = (pair: { key: unknown }): string => textOf(pair.key)?.toLowerCase() ?? "";
  const [parent, text, trait] = [path.at(-1), textOf(written), nameOf({ key })];
  if (!isMap(parent) || text === undefined || !isLeaf(key) || !isLeaf(written)) return undefined;
  // A test reads these as they are written.
  if (/^(schema|config suite)\b/.test(path.filter(isPair).map(nameOf).join(" "))) return undefined;
  const sibling = (name: string): string | undefined => {
    const pair = parent.items.find((each) => nameOf(each) === name);
    return pair && (textOf(pair.value) ?? "");
  };
  const secret = trait === "device" ? passwordIn(text) : valueOf(trait, text, sibling);
  return secret && { ...secret, key, written, isInFlow: parent.flow === true };
}

type Secret = Omit<Found, "key" | "written" | "isInFlow">;

function passwordIn(device: string): Secret | undefined {
  const { password: value, host: owner } = parseStripAddress(device);
  if (isGiven(value)) return { trait: "password", value, owner, device: withoutPassword(device) };
  return undefined;
}

function valueOf(
  trait: string,
  value: string,
  sibling: (name: string) => string | undefined,
): Secret | undefined {
  if (!isSimKey(trait) && !PASSWORD.test(trait)) return undefined;
  const has = (name: string): boolean => sibling(name) !== undefined;
  const cancels = value === "" && has("<<") && !has(`${trait}_secret`);
  return isGiven(value) || cancels ? { trait, value, owner: sibling("imsi") ?? "" } : undefined;
}

/** A scenario's parameter is not in the file. */
function isGiven(secret: string): boolean {
  return secret !== "" && !secret.includes("${");
}

function isLeaf(node: unknown): node is Node {
  return isScalar(node) || isAlias(node);
}
