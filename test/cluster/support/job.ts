// A container of the runner's image, as a CI system starts one.
import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { kubectl, VALUES } from "./cluster.ts";
import type { Installation } from "./installation.ts";

const TUN = "/dev/net/tun";
export const UNCONFINED = { seccompProfile: { type: "Unconfined" } };

/** Without `rights`, it has the runtime's default ones. Resolves with what runs a script in it. */
export async function jobIn(
  lab: Installation,
  name: string,
  { rights, hasTun, nodeName }: { rights?: object; hasTun?: boolean; nodeName?: string },
) {
  const { repository, tag, pullPolicy } = parse(readFileSync(VALUES, "utf8")).runner.image;
  const container = {
    name: "job",
    image: `${repository}:${tag}`,
    imagePullPolicy: pullPolicy,
    args: ["tail", "-f", "/dev/null"],
    workingDir: "/work",
    securityContext: { seccompProfile: { type: "RuntimeDefault" }, ...rights },
    env: [{ name: "HOME", value: "/tmp" }],
    volumeMounts: [
      { name: "work", mountPath: "/work" },
      ...(hasTun ? [{ name: "tun", mountPath: TUN }] : []),
    ],
  };
  const spec = {
    nodeName,
    automountServiceAccountToken: false,
    terminationGracePeriodSeconds: 0,
    containers: [container],
    volumes: [
      { name: "work", emptyDir: {} },
      { name: "tun", hostPath: { path: TUN } },
    ],
  };
  await lab.apply({ apiVersion: "v1", kind: "Pod", metadata: { name }, spec });
  await lab.kubectl("wait", "--for=condition=Ready", `pod/${name}`, "--timeout=180s");
  return (script: string, input?: string) =>
    kubectl(lab.namespace, ["exec", "--stdin", name, "--", "sh", "-c", script], input);
}
