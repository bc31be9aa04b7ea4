// How a test process, in any language, talks to the runner: one JSON document a line, on a socket
// that the process has as descriptor 3. The runner sends a `Greeting`; then the test sends
// `Request`s, and the runner a `Reply` to each, in any order. `null` stands for an absent value.
// A test has passed if it has reported no failure and its process exits with status 0.

export const PROTOCOL_VERSION = 1;
export const CHANNEL_DESCRIPTOR = 3;

/** A runner's object inside any value. In a request, `$ref` alone is enough. */
export interface Handle {
  $ref: number;
  type: string;
  /** Its constant properties, which may hold further handles. */
  fields: Record<string, unknown>;
}

export interface Greeting {
  version: typeof PROTOCOL_VERSION;
  /** The test's file name. */
  test: string;
  lab: Handle;
  report: Handle;
  config: { suite: Record<string, unknown>; test: Record<string, unknown> };
  /** The method names of each type. */
  methods: Record<string, string[]>;
  /** Those of them that are called only for their answer. */
  questions: Record<string, string[]>;
}

export interface Request {
  id: number;
  target: number;
  method: string;
  args: unknown[];
}

export interface RemoteError {
  /** Such as `Timeout`, `Refused` or `UsageError`. */
  type: string;
  message: string;
  /** The protocol's code in a refusal, such as an SMPP command status. */
  status?: number | undefined;
}

export type Reply = { id: number; result: unknown } | { id: number; error: RemoteError };
