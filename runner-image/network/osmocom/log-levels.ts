import { ConfigNode } from "../../../gsm/rules/configuration.ts";

const LEVELS = ["debug", "info", "notice", "error", "fatal"] as const;

/** By category: the level at which a daemon logs what the runner reads. */
export type LogLevels = Readonly<Record<string, (typeof LEVELS)[number]>>;

/** The lines that make a configuration log at least that much. A lab's template may log less. */
export function loggingAtLeast(needed: LogLevels, config: string): string[] {
  const set = ConfigNode.parse(config.split("\n")).child("log stderr").all("logging level");
  const rankOf = (...categories: string[]): number => {
    const line = set.findLast((each) => categories.some((name) => each.startsWith(`${name} `)));
    return LEVELS.findIndex((level) => line?.endsWith(level));
  };
  // It overrides every category's own level.
  const isForced = rankOf("force-all", "all") > 0;
  const lacking = Object.entries(needed).filter(([category, level]) => {
    const rank = rankOf(category, "set-all");
    return rank < 0 || rank > LEVELS.indexOf(level);
  });
  if (Object.keys(needed).length === 0) return [];
  return [
    "log stderr",
    " logging filter all 1",
    ...(isForced ? [" no logging level force-all"] : []),
    ...lacking.map(([category, level]) => ` logging level ${category} ${level}`),
  ];
}
