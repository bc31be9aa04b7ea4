/**
 * The lab is at fault, not the test or the build under test. It ends the run as Errored, whatever
 * the test does about it. With a `deviceId`, it counts against that device.
 */
export class LabError extends Error {
  override readonly name: string = "LabError";
  readonly deviceId: string | undefined;

  constructor(message: string, deviceId?: string) {
    super(message);
    this.deviceId = deviceId;
  }
}

/** A lab error that says nothing about the next attempt, so the test gets one more. */
export class LabInterruption extends LabError {}

/** The test needs what this lab cannot do, with any build. */
export function labLimit(limit: string): LabError {
  return new LabError(`The test has met a limit of the lab: ${limit}`);
}

export class Cancelled extends Error {
  override readonly name = "Cancelled";
}

/** The network of `--network` cannot serve the test. The message completes "It is skipped, because …". */
export class Unsuited extends Error {
  override readonly name = "Unsuited";
}

export class DaemonDied extends Error {
  override readonly name = "DaemonDied";
}

/** The runner has checked the network for the test, and found it wanting. */
export class CheckFailed extends Error {
  override readonly name: string;

  constructor(
    kind:
      | "BadSpeech"
      | "BadTraffic"
      | "CommandFailed"
      | "WrongSettings"
      | "LostSubscribers"
      | "SanitizerReport"
      | "Breach"
      /** A breach that rests on a message's absence from the capture. */
      | "Omission"
      | "Leftover",
    message: string,
  ) {
    super(message);
    this.name = kind;
  }
}

/** The test asks for something that cannot be, such as a third modem of two. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** The network or a modem has answered no. */
export class Refused extends Error {
  override readonly name = "Refused";
  /** The protocol's own code, where there is one. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

const HOST_EXHAUSTED = new Set<unknown>(["ENOSPC", "EDQUOT", "EMFILE", "ENFILE", "ENOMEM"]);

/** A host that has run out of something is the lab's fault, wherever that shows. */
export function asError(thrown: unknown): Error {
  if (!(thrown instanceof Error)) return new Error(String(thrown));
  if (!("code" in thrown && HOST_EXHAUSTED.has(thrown.code))) return thrown;
  return new LabError(`The runner's host is out of resources: ${thrown.message}`);
}
