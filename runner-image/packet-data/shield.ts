import { nextPulse, Pulse } from "../../core/waiting/pulse.ts";
import { LabError } from "../host/errors.ts";
import { startProcess } from "../../core/process/owned-process.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { locate } from "./programs.ts";

const START_MS = 30_000;
/** A context that the network has ended may still have its shield, when the next gets the interface. */
let shields = 0;

/** What the shield's command says once its rule is in place. */
export const SHIELDED = /^\s*flags owner$/;

export function shieldCommand(name: string): string[] {
  const table = `table netdev gsmlab_${name}_${++shields}`;
  const hook = `type filter hook ingress device "${name}" priority 0; policy drop;`;
  const commands = `${table} { flags owner; chain modem { ${hook} }; }\nlist ${table}`;
  return ["sh", "-c", '{ echo "$1"; exec sleep infinity; } | "$0" -i', locate("nft"), commands];
}

/**
 * Keeps the node from acting on what a modem receives: it would forward the packets, and take a
 * route from an advertisement. The kernel removes the rule when nft ends, however that happens.
 * Resolves with the function that ends it.
 */
export async function shieldNode(scope: TestScope, name: string): Promise<() => Promise<void>> {
  const answered = new Pulse();
  const shield = startProcess({
    command: shieldCommand(name),
    cwd: scope.scratch,
    netAdmin: true,
    onLine(line) {
      const hasFailed = line.includes("Error");
      if (hasFailed)
        scope.end(new LabError(`Cannot keep the packets of ${name} from the node: ${line}`));
      if (hasFailed || SHIELDED.test(line)) answered.fire();
    },
  });
  scope.teardown.add(`the shield of ${name}`, () => shield.stop(0));
  await nextPulse([answered], { timeoutMs: START_MS, signal: scope.signal });
  return () => shield.stop(0);
}
