import { Unsuited } from "../errors.ts";
import type { TestScope } from "./test-scope.ts";

/** With `--network`, skips the test. `why` completes "It is skipped, because …". */
export function skipOnFolder(scope: TestScope, why: string): void {
  if (scope.run.options.network) throw new Unsuited(why);
}

/** `action` completes "It would …". */
export function requireOwnConfiguration(scope: TestScope, action: string): void {
  skipOnFolder(scope, `it would ${action}, and the network's files stay as they are`);
}
