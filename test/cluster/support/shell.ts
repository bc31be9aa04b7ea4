import { KINDS } from "../../../operator/kube/kinds.ts";
import { anImage } from "./cluster.ts";
import { NODES, type Installation } from "./installation.ts";

/** A root shell with a volume on the operator's node, as a build server or an admin would have. */
export async function startShell(lab: Installation, volume: object, mountPath: string) {
  const container = {
    name: "shell",
    image: anImage(),
    command: ["tini", "--", "sleep", "infinity"],
    securityContext: { runAsUser: 0 },
    volumeMounts: [{ name: "volume", mountPath }],
  };
  const spec = {
    nodeName: NODES[0],
    containers: [container],
    volumes: [{ name: "volume", ...volume }],
  };
  await lab.api.create(KINDS.pod, { metadata: { name: "shell" }, spec });
  await lab.kubectl("wait", "--for=condition=Ready", "pod/shell", "--timeout=120s");
  return (script: string) => lab.exec("shell", `set -e; ${script}`);
}
