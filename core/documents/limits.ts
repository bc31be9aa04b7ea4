export const MIB = 1024 * 1024;

/** Bounds on input, far above real use. docs/configuration.md lists them. */
export const LIMITS = {
  fileBytes: 4 * MIB,
  /** Values in one file once its aliases are expanded. */
  values: 500_000,
  /** The operator has little memory. A ConfigMap is full before a real pool has so many. */
  valuesInCluster: 150_000,
  /** The text of all values in one file once its aliases are expanded. */
  textBytes: 8 * MIB,
  nesting: 32,
  /** Reading a file stops after so many. */
  problems: 1000,
  /** Wants of one kind in one file, and so also the largest `times`. */
  wants: 10_000,
  suiteBytes: 16 * MIB,
} as const;
