/** Where the checks run. A fault has another remedy in a pod than on a host. */
export interface Site {
  inPod: boolean;
  /** By default the system bus. */
  dbusAddress?: string | undefined;
  /** None on a cluster's node, since only its pods get the Secrets. */
  secretsDir?: string | undefined;
}

/** How to get a Debian package there. */
export function install({ inPod }: Site, packages: string): string {
  return inPod
    ? `add ${packages} to the image that the chart's runner.image names`
    : `apt-get install ${packages}`;
}
