// `gsmlab doctor --cluster`: runs the checks on each of the pool's nodes, in the pods that the
// operator describes.
import { json } from "node:stream/consumers";
import { DOCTOR_ROUTE, examinationSchema, type Finding } from "../../core/cluster/doctor.ts";
import { unknownName } from "../../core/documents/suggest.ts";
import { formatPath } from "../../core/documents/tree.ts";
import { download } from "../cluster/forward.ts";
import { Kubectl, type ClusterOptions } from "../cluster/kubectl.ts";
import { UserError } from "../exit.ts";
import { runPod } from "./pod.ts";

export interface Section {
  title?: string;
  findings: Finding[];
}

export async function examineCluster(
  options: ClusterOptions & { node?: string },
): Promise<Section[]> {
  const kubectl = new Kubectl(options);
  let answer: unknown;
  if (!(await download(kubectl, DOCTOR_ROUTE, async (body) => (answer = await json(body)))))
    throw new UserError("this operator is too old for doctor --cluster: upgrade the chart");
  const { data, error } = examinationSchema.safeParse(answer);
  if (!data) {
    const place = formatPath(error.issues[0]?.path ?? []);
    throw new UserError(
      `expected findings and Pods for this namespace from the operator, and its ${place || "answer"} ` +
        "is something else. Nothing was created",
    );
  }
  const { findings, nodes, startSeconds } = data;
  const chosen = nodes.filter(({ name }) => name === (options.node ?? name));
  if (options.node !== undefined && nodes.length > 0 && chosen.length === 0) {
    const names = nodes.map(({ name }) => name);
    throw new UserError(`--node: ${unknownName("node of the pool", options.node, names)}`);
  }
  const sections = chosen.map(async (node) => {
    const inPods = await Promise.all(node.pods.map((pod) => runPod(kubectl, pod, startSeconds)));
    return { title: `On ${node.name}:`, findings: [...node.findings, ...inPods.flat()] };
  });
  return [{ findings }, ...(await Promise.all(sections))];
}
