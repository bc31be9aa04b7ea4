// The pod that serves a run's modems on another node. It runs no code of a suite or a build.
import { MOUNTS, RUNNER_CONTAINER } from "../../core/cluster/runner-protocol.ts";
import type { Pod } from "../kube/kinds.ts";
import type { HardwareNeeds } from "./hardware.ts";
import { runnerImage } from "./images.ts";
import { type PodInputs, placement } from "./pod.ts";

const MAIN = ["tini", "--", "node", "/opt/gsmlab/runner-image/pod/modems-main.ts"];
/** To copy an interface's packets, and to keep them from the node. */
const PACKET_RIGHTS = ["NET_RAW", "NET_ADMIN"];
const TAKEN_UP = PACKET_RIGHTS.map((name) => `+${name.toLowerCase()}`).join();
const WITH_RIGHTS = [
  "/usr/local/libexec/with-net-raw",
  "--no-new-privs",
  `--inh-caps=${TAKEN_UP}`,
  `--ambient-caps=${TAKEN_UP}`,
];

export interface ModemPodInputs extends Pick<PodInputs, "name" | "node" | "settings"> {
  needs: HardwareNeeds;
  /** Where the modems' packets are, if the run has packet data. */
  packets: "ports" | "interfaces" | undefined;
}

export function modemPodSpec(inputs: ModemPodInputs): Pod["spec"] {
  const { name, needs, packets, settings } = inputs;
  const hasRights = packets === "interfaces";
  const { resources } = settings.runner;
  return {
    ...placement(inputs),
    restartPolicy: "OnFailure",
    hostNetwork: packets !== undefined,
    containers: [
      {
        name: RUNNER_CONTAINER,
        ...runnerImage(undefined, settings),
        command: hasRights ? [...WITH_RIGHTS, ...MAIN] : MAIN,
        env: [{ name: "POD_IP", valueFrom: { fieldRef: { fieldPath: "status.podIP" } } }],
        // A quota may demand the limits. A small host could not meet a runner's requests.
        resources: {
          requests: { cpu: "10m", memory: "64Mi" },
          limits: { ...resources.limits, ...needs.deviceResources },
        },
        securityContext: {
          readOnlyRootFilesystem: true,
          capabilities: { drop: ["ALL"], add: hasRights ? PACKET_RIGHTS : [] },
          allowPrivilegeEscalation: hasRights,
          seccompProfile: { type: "RuntimeDefault" },
          appArmorProfile: needs.appArmorProfile,
          seLinuxOptions: needs.seLinuxOptions,
        },
        volumeMounts: [
          { name: "work", mountPath: MOUNTS.work },
          { name: "run", mountPath: MOUNTS.run, readOnly: true },
          { name: "dbus", mountPath: MOUNTS.dbus, readOnly: true },
        ],
      },
    ],
    volumes: [
      { name: "work", emptyDir: {} },
      { name: "run", secret: { secretName: name } },
      { name: "dbus", hostPath: { path: needs.dbusFolder ?? "", type: "DirectoryOrCreate" } },
    ],
  };
}
