/** Each test that `test` has made in this process, with the stack of that call, until it runs. */
export const neverRun = new Map<object, Error>();
