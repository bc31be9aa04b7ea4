import { z } from "zod";
import { UsageError } from "../../host/errors.ts";

type MethodName<T> = {
  [K in keyof T]: T[K] extends (...args: never[]) => unknown ? K : never;
}[keyof T];

/** For each method of the public interface `Api`, a schema for the arguments that `T` takes. */
export type Signatures<Api, T> = {
  [K in MethodName<Api>]: K extends keyof T
    ? T[K] extends (...args: infer Arguments) => unknown
      ? z.ZodType<Arguments>
      : never
    : never;
};

/** A class whose objects a test can hold, and all that it may do with them. */
export interface RemoteType {
  name: string;
  methods: Record<string, z.ZodType<unknown[]>>;
  /** Gives `undefined` for an object of another class. */
  fieldsOf(value: object): Record<string, unknown> | undefined;
}

export function remoteType<T extends object>(
  name: string,
  constructor: abstract new (...args: never[]) => T,
  methods: RemoteType["methods"],
  fields: (instance: T) => Record<string, unknown> = () => ({}),
): RemoteType {
  return {
    name,
    methods,
    fieldsOf: (value) => (value instanceof constructor ? fields(value) : undefined),
  };
}

const questions = new WeakSet<z.ZodType>();

/** Marks a method that is called only for its answer. A test that never reads that fails. */
export function question<Schema extends z.ZodType>(signature: Schema): Schema {
  const marked = signature.clone();
  questions.add(marked);
  return marked;
}

export function questionsOf({ methods }: RemoteType): string[] {
  return Object.entries(methods).flatMap(([name, schema]) => (questions.has(schema) ? name : []));
}

/** The `fields` of a type that are simply properties of its objects. */
export function pick<T>(...names: (keyof T)[]): (instance: T) => Record<string, unknown> {
  return (instance) => Object.fromEntries(names.map((name) => [name, instance[name]]));
}

export function invoke(type: RemoteType, target: object, method: string, args: unknown[]): unknown {
  const signature = Object.hasOwn(type.methods, method) ? type.methods[method] : undefined;
  const implementation: unknown = Reflect.get(target, method);
  if (!signature || typeof implementation !== "function") {
    throw new UsageError(`${type.name} has no method ${method}`);
  }
  const parsed = signature.safeParse(args);
  if (parsed.success) return Reflect.apply(implementation, target, parsed.data);
  const problems = parsed.error.issues.map(({ path: [index, ...keys], message, code }) => {
    if (index === undefined && code === "too_small") return "an argument is missing";
    if (index === undefined && code === "too_big") return "it has too many arguments";
    const where = index === undefined ? "arguments" : `argument ${Number(index) + 1}`;
    return `${[where, ...keys.map(String)].join(", ")}: ${message}`;
  });
  throw new UsageError(`${type.name}.${method}: ${problems.join("; ")}`);
}
