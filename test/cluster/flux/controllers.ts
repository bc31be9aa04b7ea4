// Flux's source-controller and kustomize-controller, as processes beside the test cluster.
import { join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import { ENV, kubectl } from "../support/cluster.ts";
import { freePort, startProgram } from "../support/programs.ts";

/** They serve that namespace alone. Resolves with the function that stops them. */
export async function startFlux(namespace: string): Promise<() => Promise<unknown>> {
  const built = await execa(packagePath("test/cluster/flux/build-flux"), { stderr: "inherit" });
  const crds = join(built.stdout, "crds");
  await kubectl(namespace, ["apply", "--server-side", "--filename", crds]);
  await kubectl(namespace, ["wait", "--for=condition=Established", "--filename", crds]);

  const storage = `127.0.0.1:${await freePort()}`;
  const flags = {
    "source-controller": [
      `--storage-path=${folderWith()}`,
      `--storage-addr=${storage}`,
      `--storage-adv-addr=${storage}`,
    ],
    "kustomize-controller": ["--requeue-dependency=2s"],
  };
  const shared = ["--watch-all-namespaces=false", "--metrics-addr=0", "--health-addr=0"];
  const env = { ...ENV, RUNTIME_NAMESPACE: namespace };
  const controllers = Object.entries(flags).map(([name, own]) =>
    startProgram([join(built.stdout, name), ...own, ...shared], { env }),
  );
  for (const controller of controllers)
    void controller.then(({ isTerminated, all }) => isTerminated || console.error(all));
  return () =>
    Promise.all(controllers.map((controller) => (controller.kill("SIGKILL"), controller)));
}
