export interface WaitOptions {
  /** How long to wait. The reference gives each method's default. */
  timeoutMs?: number;
}

export interface ConditionOptions extends WaitOptions {
  /** Describes the state of things, for the message of a wait that has expired. */
  seen?: () => string | Promise<string>;
}
