/** The files of `shared/` and `exclusive/` that only `scripts/test long cluster` runs. */
export const ONLY_LONG = [
  "etcd-restore",
  "gitops",
  "quota",
  "stuck-pods",
  "transceiver",
  "triage",
  "volumes",
  "walk-through",
];
