# Sourced by the scripts beside it. OWN_NODE exists only where the machine's Node.js is too old.
OWN_NODE=${XDG_CACHE_HOME:-$HOME/.cache}/gsmlab/node
export PATH=$OWN_NODE/node_modules/.bin:$PATH
