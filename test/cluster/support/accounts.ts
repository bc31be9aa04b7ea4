import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import type { Installation } from "./installation.ts";

/** The path of a kubeconfig for a new account that has these rules in the lab's namespace. */
export async function accountWith(
  lab: Installation,
  name: string,
  rules: object[],
  server?: string,
) {
  const rbac = { apiVersion: "rbac.authorization.k8s.io/v1", metadata: { name } };
  const { namespace } = lab;
  await lab.apply(
    { apiVersion: "v1", kind: "ServiceAccount", metadata: { name } },
    { ...rbac, kind: "Role", rules },
    {
      ...{ ...rbac, kind: "RoleBinding", subjects: [{ kind: "ServiceAccount", name, namespace }] },
      roleRef: { apiGroup: "rbac.authorization.k8s.io", kind: "Role", name },
    },
  );
  const { clusters } = parse(await lab.kubectl("config", "view", "--minify", "--flatten"));
  const config = {
    clusters: [{ name, cluster: { ...clusters[0].cluster, ...(server && { server }) } }],
    users: [{ name, user: { token: await lab.kubectl("create", "token", name) } }],
    contexts: [{ name, context: { cluster: name, user: name, namespace } }],
    "current-context": name,
  };
  return join(folderWith({ config: JSON.stringify(config) }), "config");
}

/** The rules that the page on CI gives a job. */
export function rulesForCi() {
  const page = readFileSync(packagePath("docs/ci.md"), "utf8");
  return parse(/^```yaml\n(# role\.yaml[^]*?)^```/m.exec(page)[1]).rules;
}
