/** The promise of a call to the runner. It knows whether the test has asked for its value. */
export class Answer<T> extends Promise<T> {
  isRead = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // oxlint-disable-next-line unicorn/no-thenable
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isRead = true;
    return super.then(onValue, onError);
  }
}

/** A check that was lost: it never ran, or it judged a promise in place of its value. */
export class NotAwaited extends Error {
  override readonly name = "NotAwaited";
}

/** Gives an error that was made earlier, for the sake of its stack, a name and a message. */
export function retitle(error: Error, name: string, message: string): Error {
  const frames = (error.stack ?? "").split("\n").filter((line) => line.startsWith("    at "));
  return Object.assign(error, {
    name,
    message,
    stack: [`${name}: ${message}`, ...frames].join("\n"),
  });
}
