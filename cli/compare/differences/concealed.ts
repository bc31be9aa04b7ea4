// A value that may be a key is compared by its digest, so that it is neither shown nor stored.
import { createHash } from "node:crypto";

// oxlint-disable-next-line no-control-regex
const DIGEST = /\0[\da-f]{8}/g;

/** `masked` is the value without its secret, if it has one. */
export function concealed(value: string, masked: string): string {
  if (masked === value) return value;
  return `${masked}\0${createHash("sha256").update(value).digest("hex").slice(0, 8)}`;
}

export function withoutDigests(text: string): string {
  return text.replace(DIGEST, "");
}
