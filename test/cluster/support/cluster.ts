// The cluster under test. It is never the user's current context.
import { readFileSync } from "node:fs";
import { execa } from "execa";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";

export const LOCAL = "/var/tmp/gsmlab-cluster";

export const isLocal = !process.env.GSMLAB_TEST_KUBECONFIG;
export const KUBECONFIG = process.env.GSMLAB_TEST_KUBECONFIG || `${LOCAL}/kubeconfig`;
/** Chart values that name the images, as this cluster's nodes can get them. */
export const VALUES = isLocal
  ? packagePath("test/cluster/local/values.yaml")
  : process.env.GSMLAB_TEST_VALUES;
/** Its release owns the CRDs and has the virtual lab, on the second node. */
export const MAIN_NAMESPACE = "gsmlab";
/** Options for a test that must break the cluster itself. */
export const LOCAL_ONLY = { skip: !isLocal && "only the local test cluster may be broken" };
export const ENV = {
  KUBECONFIG,
  PATH: isLocal ? `${LOCAL}/bin:${process.env.PATH}` : process.env.PATH,
};

if (!VALUES)
  throw new Error(
    "With GSMLAB_TEST_KUBECONFIG, set GSMLAB_TEST_VALUES to chart values that name the images.",
  );

export async function kubectl(namespace: string, args: string[], input = "") {
  return (await execa("kubectl", ["--namespace", namespace, ...args], { env: ENV, input })).stdout;
}

export async function helm(namespace: string, ...args: string[]) {
  return (await execa("helm", ["--namespace", namespace, ...args], { env: ENV })).stdout;
}

export async function fault(...args: string[]) {
  await execa(packagePath("test/cluster/local/fault"), args);
}

/** The operator's image, which also serves where a test needs any pod with Node.js and a shell. */
export function anImage(): string {
  const { repository, tag } = parse(readFileSync(VALUES, "utf8")).operator.image;
  return `${repository}:${tag}`;
}

/** Two nodes that take pods. Operators run on the first. */
export async function nodes(): Promise<[string, string]> {
  const { items } = JSON.parse(await kubectl("default", ["get", "nodes", "--output=json"]));
  const usable = items.filter(
    (node) => !node.spec.taints?.some(({ key }) => key.startsWith("node-role")),
  );
  if (usable.length < 2) throw new Error("The cluster tests need two nodes that take pods.");
  return [usable[0].metadata.name, usable[1].metadata.name];
}
