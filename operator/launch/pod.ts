import type { V1Volume, V1VolumeMount } from "@kubernetes/client-node";
import { CAPABILITIES_VARIABLE } from "../../core/cluster/names.ts";
import { MOUNTS, RUNNER_CONTAINER, RUNNER_UID } from "../../core/cluster/runner-protocol.ts";
import type { TestRunSpec } from "../../core/cluster/test-run.ts";
import { isUpload } from "../../core/cluster/uploads.ts";
import type { Pod } from "../kube/kinds.ts";
import type { Settings } from "../settings.ts";
import type { HardwareNeeds } from "./hardware.ts";
import { runnerImage } from "./images.ts";
import type { SecretKeys } from "./secret-keys.ts";

const USB = "/dev/bus/usb";
const TUN = "/dev/net/tun";

export interface PodInputs {
  /** Of the attempt's Secret and ServiceAccount. */
  name: string;
  node: string;
  spec: TestRunSpec;
  needs: HardwareNeeds;
  secrets: SecretKeys;
  /** It gets the rights for packet data. */
  tunnels?: boolean;
  /** For a pod that has its own virtual lab. `addsAddresses` is for those of a real one. */
  ownLab?: { placement: Partial<Pod["spec"]>; addsAddresses: boolean } | undefined;
  settings: Settings;
}

interface Mount extends V1VolumeMount {
  source: Omit<V1Volume, "name" | "ephemeral">;
}

/** What all pods of an attempt have in common. */
export function placement(
  inputs: Pick<PodInputs, "name" | "node" | "settings">,
): Partial<Pod["spec"]> {
  const { name, node, settings } = inputs;
  const onNode = { matchFields: [{ key: "metadata.name", operator: "In", values: [node] }] };
  return {
    affinity: {
      nodeAffinity: {
        requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: [onNode] },
      },
    },
    tolerations: settings.runner.tolerations,
    imagePullSecrets: settings.runner.imagePullSecrets,
    serviceAccountName: name,
    enableServiceLinks: false,
    terminationGracePeriodSeconds: settings.runs.stopSeconds,
    securityContext: { runAsNonRoot: true, runAsUser: RUNNER_UID, runAsGroup: RUNNER_UID },
  };
}

export function podSpec(inputs: PodInputs): Pod["spec"] {
  const { spec, needs, tunnels, ownLab, settings } = inputs;
  const { tunResource } = settings.runner;
  const { resources } = ownLab ? settings.rehearsals : settings.runner;
  const isNetAdmin = tunnels === true || ownLab?.addsAddresses === true;
  const mounts = mountsOf(inputs);
  const devices = {
    ...needs.deviceResources,
    ...(tunnels && tunResource && { [tunResource]: "1" }),
  };
  return {
    ...placement(inputs),
    // Base stations connect to the daemons at the node's own addresses.
    ...(ownLab?.placement ?? { hostNetwork: true }),
    restartPolicy: "Never",
    containers: [
      {
        name: RUNNER_CONTAINER,
        ...runnerImage(spec.image, settings),
        args: ownLab && ["own-lab"],
        env: [
          ...(needs.sshSecret ? [{ name: "GSMLAB_SSH_DIR", value: MOUNTS.ssh }] : []),
          ...(isNetAdmin ? [{ name: CAPABILITIES_VARIABLE, value: "+net_raw,+net_admin" }] : []),
        ],
        resources: { ...resources, limits: { ...resources.limits, ...devices } },
        terminationMessagePolicy: "FallbackToLogsOnError",
        securityContext: {
          readOnlyRootFilesystem: true,
          privileged: needs.privileged,
          // For the capture and for osmo-bts-octphy. A process that is not root can take it up
          // only from a file capability, which counts as an escalation.
          capabilities: { drop: ["ALL"], add: isNetAdmin ? ["NET_RAW", "NET_ADMIN"] : ["NET_RAW"] },
          allowPrivilegeEscalation: true,
          // The default profile forbids new namespaces to all who lack SYS_ADMIN, which is worse.
          seccompProfile: { type: tunnels ? "Unconfined" : "RuntimeDefault" },
          appArmorProfile: needs.appArmorProfile,
          seLinuxOptions: needs.seLinuxOptions,
        },
        volumeMounts: mounts.map(({ name, mountPath, readOnly }) => ({
          name,
          mountPath,
          readOnly,
        })),
      },
    ],
    volumes: mounts.map((mount) => ({ name: mount.name, ...mount.source })),
  };
}

/** Kubernetes 1.29 knows a container's AppArmor profile only in this form. */
export function appArmorAnnotation({ appArmorProfile }: HardwareNeeds): Record<string, string> {
  if (!appArmorProfile) return {};
  const { type, localhostProfile } = appArmorProfile;
  const profile =
    { Unconfined: "unconfined", RuntimeDefault: "runtime/default" }[type] ??
    `localhost/${localhostProfile}`;
  return { [`container.apparmor.security.beta.kubernetes.io/${RUNNER_CONTAINER}`]: profile };
}

function mountsOf({ name, spec, needs, secrets, tunnels, settings }: PodInputs): Mount[] {
  const { dbusFolder, sshSecret, privileged } = needs;
  const readOnly = (volume: string, mountPath: string, source: Mount["source"]): Mount => ({
    name: volume,
    mountPath,
    readOnly: true,
    source,
  });
  const keys = (secretName: string, names: readonly string[]): Mount["source"] => ({
    secret: { secretName, items: names.map((key) => ({ key, path: key })) },
  });
  const mounts = [
    { name: "work", mountPath: MOUNTS.work, source: { emptyDir: {} } },
    readOnly("run", MOUNTS.run, { secret: { secretName: name } }),
    ...[...secrets].map(([secret, names], index) =>
      readOnly(`ki-${index}`, `${MOUNTS.secrets}/${secret}`, keys(secret, names)),
    ),
  ];
  // The folder and not the socket, which a restarted bus makes anew.
  if (dbusFolder)
    mounts.push(
      readOnly("dbus", MOUNTS.dbus, { hostPath: { path: dbusFolder, type: "DirectoryOrCreate" } }),
    );
  // Whole, because its `config` is optional.
  if (sshSecret) mounts.push(readOnly("ssh", MOUNTS.ssh, { secret: { secretName: sshSecret } }));
  if (spec.trial !== undefined && !isUpload(spec.trial))
    mounts.push(readOnly("trials", MOUNTS.trials, settings.trials.volume));
  if (privileged) mounts.push({ name: "usb", mountPath: USB, source: { hostPath: { path: USB } } });
  // Without the type, a node that lacks the device would get a folder in its place.
  const tun = { hostPath: { path: TUN, type: "CharDevice" } };
  if (tunnels && !settings.runner.tunResource)
    mounts.push({ name: "tun", mountPath: TUN, source: tun });
  return mounts;
}
