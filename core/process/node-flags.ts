/** For the Node.js processes of a run. The fast clock must look at each of their threads. */
export const FEW_THREADS = "--v8-pool-size=1";
