// `gsmlab shell --submit`.
import { isFinal } from "../../core/cluster/test-run.ts";
import { SESSION_SUITE, withDefaultSuite } from "../../core/planning/run-plan/session.ts";
import { type ClusterOptions, Kubectl } from "../cluster/kubectl.ts";
import { createRun, specOf } from "../cluster/submit.ts";
import { cancelOnSignal, showProgress } from "../cluster/wait.ts";
import { EXIT, UserError } from "../exit.ts";
import { podEntrance } from "./pod-entrance.ts";
import { openPrompt } from "./prompt.ts";
import { sessionFolder } from "./saved-test.ts";

export interface SessionOptions extends ClusterOptions {
  hold: string;
  queueTimeout: string;
  output: string;
}

export async function submitSession(words: string[], options: SessionOptions): Promise<number> {
  const [request = SESSION_SUITE, trial, ...more] = words.map(withDefaultSuite);
  if (more.length > 0) throw new UserError(`expected a suite and a trial, got ${words.join(", ")}`);
  const kubectl = new Kubectl(options);
  const spec = { ...specOf(request, { ...options, trial }), session: true };
  await refuseWithoutRight(kubectl);
  const created = await createRun(kubectl, spec);
  const { name } = created.metadata;
  const keep = cancelOnSignal(kubectl, name);
  console.log(name);
  const run = await showProgress(kubectl, created, ({ status }) => status.held !== undefined);
  keep();
  if (isFinal(run)) return EXIT.couldNotRun;
  const saveIn = (): string => sessionFolder(options.output);
  const left = await openPrompt(podEntrance(kubectl, run), { isOwner: true, saveIn });
  if (left.isDetached) console.log(`To come back: gsmlab attach ${name}`);
  return left.failure === undefined ? EXIT.passed : EXIT.failed;
}

/** A session that its owner cannot enter would only keep others waiting. */
async function refuseWithoutRight(kubectl: Kubectl): Promise<void> {
  const question = ["auth", "can-i", "create", "pods", "--subresource=exec"];
  const { stdout } = await kubectl.spawn(question, { reject: false });
  if (stdout?.startsWith("no"))
    throw new UserError("a session needs the right to create pods/exec");
}
