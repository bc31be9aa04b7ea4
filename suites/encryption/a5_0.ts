import { cipheredCall } from "./lib/ciphered-call.ts";

export default cipheredCall("a5_0");
