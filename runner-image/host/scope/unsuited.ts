import { configIn, fileOf } from "../../../core/network-folder/network-folder.ts";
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

export function requireUssdRoute(scope: TestScope, code: string): void {
  const { network } = scope.run.options;
  const hlr = network && configIn(fileOf(network.daemons, "hlr")).root.child("hlr");
  const prefixes = hlr?.all("ussd route prefix").map((route) => route.split(" ")[0] ?? "");
  if (!hlr?.text("ussd default-route") && !prefixes?.some((prefix) => code.startsWith(prefix)))
    skipOnFolder(scope, `it needs the USSD code ${code}, for which the HLR has no route`);
}
