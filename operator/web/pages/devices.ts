import { z } from "zod";
import type { Device } from "../../../core/cluster/devices.ts";
import type { TestRun } from "../../../core/cluster/test-run.ts";
import type { Overview } from "../../overview.ts";

const HOUR_MS = 3_600_000;
const SPANS = [
  { hours: 1, name: "Hour" },
  { hours: 24, name: "Day" },
  { hours: 168, name: "Week" },
];
/** Wide enough to be seen and hit, however short the run. */
const MIN_WIDTH_PERCENT = 2;
const KIND_ORDER = ["bts", "modem"];

const querySchema = z.object({
  hours: z.coerce
    .number()
    .positive()
    .max(24 * 90)
    .catch(24),
  show: z.enum(["all", "used"]).catch("all"),
});

/** One attempt's use of a device. `left`, `width` and `share` are percentages of the span. */
interface Use {
  run: string;
  phase: string;
  startedAt: number;
  left: number;
  width: number;
  share: number;
}

export function devicesPage(view: Overview, query: unknown, now: number): object {
  const { hours, show } = querySchema.parse(query);
  const uses = usesByDevice(view.runs(), now - hours * HOUR_MS, now);
  const places = new Map<string, Device[]>();
  const all = view.devices();
  const used = all.filter(
    ({ id, holder, health }) => uses.has(id) || holder || health !== "Healthy",
  );
  for (const device of show === "used" ? used : all) {
    const place = device.nodes.join(", ");
    places.set(place, [...(places.get(place) ?? []), device]);
  }
  const withUse = (device: Device): object => {
    const own = uses.get(device.id) ?? [];
    return {
      ...device,
      uses: visible(own),
      last: own.toSorted((a, b) => b.startedAt - a.startedAt)[0],
      busy: Math.round(own.reduce((sum, u) => sum + u.share, 0)),
    };
  };
  const groups = [...places]
    .sort(([a], [b]) => Number(a === "") - Number(b === "") || a.localeCompare(b))
    .map(([node, devices]) => ({
      node,
      radios: KIND_ORDER.flatMap((kind) => devices.filter((d) => d.kind === kind)).map(withUse),
      others: devices.filter(({ kind }) => !KIND_ORDER.includes(kind)).map(withUse),
    }));
  return { groups, hours, spans: SPANS, show, counts: { all: all.length, used: used.length } };
}

/** Of the uses that would be drawn on one spot, the one that matters most. */
function visible(uses: readonly Use[]): Use[] {
  const weight = ({ phase, width }: Use): number =>
    width + (phase === "Passed" ? 0 : MIN_WIDTH_PERCENT);
  const spots = new Map<number, Use>();
  for (const use of uses) {
    const spot = Math.floor(use.left / MIN_WIDTH_PERCENT);
    const rival = spots.get(spot);
    if (!rival || weight(use) >= weight(rival)) spots.set(spot, use);
  }
  return [...spots.values()];
}

function usesByDevice(runs: readonly TestRun[], from: number, now: number): Map<string, Use[]> {
  const percent = (time: string | undefined): number =>
    Math.max(
      0,
      Math.min(100, ((time ? Date.parse(time) - from : now - from) / (now - from)) * 100),
    );
  const uses = new Map<string, Use[]>();
  const usesOf = (id: string): Use[] => {
    const own = uses.get(id) ?? [];
    uses.set(id, own);
    return own;
  };
  for (const { metadata, status } of runs) {
    const retries = (status.retries ?? []).map((retry) => ({ ...retry, phase: "Errored" }));
    for (const { startTime, endTime, phase = "", resources = [] } of [...retries, status]) {
      if (!startTime || percent(endTime) === 0) continue;
      const share = percent(endTime) - percent(startTime);
      const width = Math.max(share, MIN_WIDTH_PERCENT);
      const left = Math.min(percent(startTime), 100 - width);
      const use = {
        run: metadata.name,
        phase,
        startedAt: Date.parse(startTime),
        left,
        width,
        share,
      };
      for (const { id } of resources) usesOf(id).push(use);
    }
  }
  return uses;
}
