export const MIB = 1024 * 1024;

/** Bounds on input, far above real use. docs/configuration.md lists them. */
export const LIMITS = {
  fileBytes: 4 * MIB,
  /** Values in one file once its aliases are expanded. */
  values: 500_000,
  nesting: 32,
  /** Wants of one kind in one file, and so also the largest `times`. */
  wants: 10_000,
  suiteBytes: 16 * MIB,
} as const;
