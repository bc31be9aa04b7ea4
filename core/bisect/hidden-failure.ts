const DAEMON_DIED = /osmo-\S+ (exited with status|was killed by)/;

/** A build whose daemon dies hides the failure that is sought, unless that is such a death too. */
export function hidesFailure(message: string, sought: string): boolean {
  return DAEMON_DIED.test(message) && !DAEMON_DIED.test(sought);
}
