// Runs the prompt's JavaScript in this process, as a browser's console does: `await` works at the
// top, and a name can be declared again.
import type { Runtime } from "node:inspector";
import { Session } from "node:inspector/promises";
import { types } from "node:util";
import { Script } from "node:vm";

const RECEIVER = "gsmlab.prompt";
const UNFINISHED = /end of input|Unterminated template/;

export interface Evaluated {
  value: unknown;
  /** The code as a test must have it. */
  statement: string;
}

export class Evaluator {
  readonly #session = new Session();
  readonly #given: string[];

  constructor(names: Record<string, unknown>) {
    this.#session.connect();
    this.#given = Object.keys(names);
    Object.assign(globalThis, names);
  }

  /** A promise is awaited, so that `alice.msisdn()` gives a number. */
  async evaluate(code: string): Promise<Evaluated> {
    const [value] = await this.#run({ expression: code, replMode: true, awaitPromise: true });
    if (!types.isPromise(value)) return { value, statement: code };
    return {
      value: await value,
      statement: compiles(`(${code.replace(/;\s*$/, "")})`) ? `await ${code}` : code,
    };
  }

  /** As readline's completer. Nothing is called to find the answer. */
  async complete(line: string): Promise<[string[], string]> {
    const [, owner, part = ""] = /(?:([\w$]+(?:\.[\w$]+|\[\d+\])*)\.)?([\w$]*)$/.exec(line) ?? [];
    const names = await this.#namesIn(owner).catch(() => []);
    return [[...new Set(names)].filter((name) => name.startsWith(part)).sort(), part];
  }

  close(): void {
    this.#session.disconnect();
  }

  async #namesIn(owner: string | undefined): Promise<string[]> {
    if (owner === undefined) {
      const { names } = await this.#session.post("Runtime.globalLexicalScopeNames", {});
      return [...this.#given, ...names, "await", "const"];
    }
    const [value] = await this.#run({ expression: owner, throwOnSideEffect: true });
    return Object.getOwnPropertyNames(value).filter((name) => name !== "toJSON");
  }

  /** The inspector only describes a value, so it is made to hand it over. In a list, not awaited. */
  async #run(
    parameters: Runtime.EvaluateParameterType & { replMode?: boolean; throwOnSideEffect?: boolean },
  ): Promise<[unknown]> {
    const given: Runtime.EvaluateParameterType = parameters;
    const { result, exceptionDetails } = await this.#session.post("Runtime.evaluate", given);
    const { objectId, value, unserializableValue } = exceptionDetails?.exception ?? result;
    const { result: global } = await this.#session.post("Runtime.evaluate", { expression: "this" });
    let received: unknown;
    Reflect.set(globalThis, Symbol.for(RECEIVER), (real: unknown) => void (received = real));
    this.#session
      .post("Runtime.callFunctionOn", {
        objectId: global.objectId,
        functionDeclaration: `(value) => globalThis[Symbol.for("${RECEIVER}")](value)`,
        arguments: [{ objectId, value, unserializableValue }],
      })
      .catch(() => undefined);
    if (exceptionDetails) throw received;
    return [received];
  }
}

/** Whether more lines could make it whole. */
export function isUnfinished(code: string): boolean {
  // A script has no `await` at its top.
  const message = syntaxErrorOf(code.replaceAll(/\bawait\b/g, "")) ?? "";
  const hasOpenCall = code.split("(").length > code.split(")").length;
  return UNFINISHED.test(message) || (message.includes("missing ) after") && hasOpenCall);
}

function compiles(expression: string): boolean {
  return syntaxErrorOf(`async () => ${expression}`) === undefined;
}

function syntaxErrorOf(source: string): string | undefined {
  try {
    new Script(source).createCachedData();
    return undefined;
  } catch (error) {
    return String(error);
  }
}
