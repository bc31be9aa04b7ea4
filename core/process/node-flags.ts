/** For the Node.js processes of a run. The fast clock must look at each of their threads. */
export const FEW_THREADS = "--v8-pool-size=1";

/** The runner has no hot loop, so optimizing it costs more than it gains. */
export const RUNNER_FLAGS = ["--no-turbofan", "--min-semi-space-size=8", FEW_THREADS];
