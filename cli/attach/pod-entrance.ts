// The way into the pod of a held TestRun, through `kubectl exec`.
import { Duplex, PassThrough } from "node:stream";
import { duration } from "../../core/cluster/duration.ts";
import { durationMs, formatDuration } from "../../core/waiting/duration.ts";
import { RUNNER_CONTAINER } from "../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun } from "../../core/cluster/test-run.ts";
import { follow } from "../cluster/follow.ts";
import { type ClusterOptions, Kubectl, kubectlProblem, TEST_RUNS } from "../cluster/kubectl.ts";
import { printable } from "../cluster/wait.ts";
import { UserError } from "../exit.ts";
import type { Entrance } from "./entrance.ts";

const RELAY = ["node", "/opt/gsmlab/runner-image/pod/attach.ts"];

/** Waits until the run takes visitors. */
export async function entranceOf(name: string, options: ClusterOptions): Promise<Entrance> {
  const kubectl = new Kubectl(options);
  const first = await kubectl.testRun(name);
  if (first.spec.hold === undefined)
    throw new UserError(`${name} takes no visitors: submit it with --pause-on-failure`);
  let shown: string | undefined;
  for await (const run of follow(kubectl, first)) {
    const { phase, message, held } = run.status;
    if (isFinal(run)) throw new UserError(`${name} has ended: ${phase}`);
    if (run.spec.session ? held : phase === "Running") return podEntrance(kubectl, run);
    // The standard output may be for a capture.
    if (message && message !== shown) console.error(printable((shown = message)));
  }
  throw new UserError(`lost sight of ${name}`);
}

export function podEntrance(kubectl: Kubectl, { metadata, status }: TestRun): Entrance {
  const exec = ["exec", "--stdin", `--container=${RUNNER_CONTAINER}`, status.pod ?? "", "--"];
  return {
    connect() {
      // In a group of its own, so that Ctrl-C at the prompt does not reach it. It ends with its input.
      const options = { buffer: { stdout: false }, reject: false, detached: true } as const;
      const relay = kubectl.spawn([...exec, ...RELAY], options);
      const readable = relay.stdout.pipe(new PassThrough(), { end: false });
      const writable = new PassThrough();
      writable.pipe(relay.stdin);
      const stream = Duplex.from({ readable, writable });
      void relay.then((ended) => {
        if (ended.failed) stream.destroy(kubectlProblem(ended));
        else for (const end of [readable, writable]) end.end();
      });
      return stream.on("close", () => relay.kill());
    },
    extend: (time) => extend(kubectl, metadata.name, time),
  };
}

async function extend(kubectl: Kubectl, name: string, time: string): Promise<string> {
  if (!duration.safeParse(time).success)
    throw new UserError(`expected a time such as 30m or 1h30m, got "${time}"`);
  const before = await kubectl.testRun(name);
  const { hold, held } = before.status;
  if (!hold || !held) throw new UserError(`${name} is not held`);
  const [now, limit] = [hold.seconds * 1000, durationMs(hold.limit)];
  const atLimit = `the chart's runs.maxHold allows ${hold.limit} in all`;
  if (now >= limit) throw new UserError(`${name} is held ${held}, and ${atLimit}`);
  const asked = Math.min(now + durationMs(time), limit);
  const exact = asked < 3_600_000 ? "" : `${(asked / 1000) % 60}s`;
  await kubectl.patch(TEST_RUNS, name, { spec: { hold: formatDuration(asked) + exact } });
  for await (const { status } of follow(kubectl, before)) {
    if (!status.held) break;
    if (status.hold?.seconds !== hold.seconds)
      return `Held ${status.held}${asked === limit ? `: ${atLimit}` : ""}`;
  }
  throw new UserError(`the hold of ${name} has ended`);
}
