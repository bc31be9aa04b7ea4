import { archive, trialWith } from "./trial.ts";

const HLR = { good: "", bad: "echo broken >&2", dead: '[ "$1" = --version ] || exit 1' };

/** Trials by name, whose osmo-hlr is `good`, logs "broken" if it is `bad`, is `dead` at once, or `absent`. */
export function trialHistory(kinds) {
  const packageOf = (program, line) =>
    archive([
      { path: `bin/${program}`, content: `#!/bin/sh\n${line}\nexec /usr/bin/${program} "$@"\n` },
    ]);
  return Object.entries(kinds).map(([number, kind]) => [
    `build-${number}`,
    trialWith({
      ...(kind !== "absent" && { [`osmo-hlr.${number}.tgz`]: packageOf("osmo-hlr", HLR[kind]) }),
      [`osmo-stp.${number}.tgz`]: packageOf("osmo-stp", ""),
    }),
  ]);
}
