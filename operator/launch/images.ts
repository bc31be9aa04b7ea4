import { literally } from "../../core/documents/literally.ts";
import type { Settings } from "../settings.ts";

/** `*` stands for any text without a slash, so it cannot reach into another registry or path. */
export function isAllowedImage(image: string, { runner }: Settings): boolean {
  const toRegExp = (pattern: string): RegExp => {
    const literals = pattern.split("*").map(literally);
    return new RegExp(`^${literals.join("[^/]*")}$`);
  };
  return runner.allowedImages.some((pattern) => toRegExp(pattern).test(image));
}

export function runnerImage(
  chosen: string | undefined,
  { runner }: Settings,
): { image: string; imagePullPolicy: string } {
  if (chosen === undefined) return { image: runner.image, imagePullPolicy: runner.pullPolicy };
  // A tag such as `nightly` moves; a digest does not.
  return {
    image: chosen,
    imagePullPolicy: chosen.includes("@") ? "IfNotPresent" : runner.allowedImagePullPolicy,
  };
}
