/** Set for a runner that has a network namespace of its own. */
export const OWN_NETWORK_VARIABLE = "GSMLAB_OWN_NETWORK";

export const HAS_OWN_NETWORK = process.env[OWN_NETWORK_VARIABLE] !== undefined;
