import { cpSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { folderWith } from "../../support/files.ts";
import { trialHistory } from "../../support/trial-history.ts";
import { anImage } from "./cluster.ts";
import { NODES, type Installation } from "./installation.ts";

/** A root shell with a volume on the operator's node, as a build server or an admin would have. */
export async function startShell(
  lab: Installation,
  volume: object,
  mountPath: string,
  image = anImage(),
) {
  const container = {
    name: "shell",
    image,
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

/** Puts a `trialHistory` into a folder of the shell's volume. Resolves with a local copy. */
export async function publishHistory(shell, folder: string, kinds: object) {
  const trials = folderWith();
  for (const [name, trial] of trialHistory(kinds))
    cpSync(trial, join(trials, name), { recursive: true });
  const tar = await execa("tar", ["cz", "-C", trials, "."], { encoding: "base64" });
  await shell(`mkdir -p ${folder}; echo ${tar.stdout} | base64 -d | tar xz -C ${folder}
    chmod -R a+rX ${folder}`);
  return trials;
}
