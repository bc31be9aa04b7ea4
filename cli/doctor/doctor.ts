// `gsmlab doctor`: whether this host or a cluster can run its pool, and how to mend what it cannot.
import type { Finding } from "../../core/cluster/doctor.ts";
import type { ClusterOptions } from "../cluster/kubectl.ts";
import { EXIT, UserError } from "../exit.ts";
import { examineCluster, type Section } from "./cluster.ts";
import { examineHost, type HostOptions } from "./host.ts";

export interface DoctorOptions extends HostOptions, ClusterOptions {
  readonly cluster?: boolean;
}

export async function doctor(options: DoctorOptions): Promise<number> {
  if (!options.cluster && (options.namespace ?? options.context ?? options.kubeconfig))
    throw new UserError("--namespace, --context and --kubeconfig need --cluster");
  const sections: Section[] = options.cluster
    ? await examineCluster(options)
    : [{ findings: await examineHost(options) }];
  for (const { title, findings } of sections) {
    if (title) console.log(`\n${title}`);
    print(findings);
  }
  const all = sections.flatMap(({ findings }) => findings);
  return all.some(({ level }) => level === "fault") ? EXIT.failed : EXIT.passed;
}

function print(findings: Finding[]): void {
  // Two checks may need the same program.
  const distinct = new Map(findings.map((each) => [each.text, each]));
  for (const { level, text, remedy } of distinct.values()) {
    console.log(`${level.padEnd(8)}${text}`);
    if (remedy !== undefined) console.log(`        to mend it: ${remedy}`);
  }
}
