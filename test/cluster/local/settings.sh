# Names and places that the test cluster's scripts share. Sourced, never run.
HERE=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
ROOT=$(realpath "$HERE/../../..")
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/gsmlab
BIN=$CACHE/kubernetes-$(sha256sum <"$HERE/../tools/go.sum" | cut -c1-12)
STATE=/var/tmp/gsmlab-cluster
CGROUP=$(findmnt -nt cgroup2 -o TARGET | head -1)/gsmlab-test
API=10.200.0.1
REGISTRY=$API:5000
export PATH=$BIN:$PATH KUBECONFIG=$STATE/kubeconfig

fail() { echo "$*" >&2; exit 1; }

need_root() {
  [ "$(id -u)" = 0 ] || fail "The test cluster runs kubelets and needs root: sudo env \"PATH=\$PATH\" npm run ..."
}

# start GROUP NETNS LOG COMMAND...: in a cgroup that can be frozen or killed whole.
start() {
  local group=$1 ns=$2 log=$3; shift 3
  mkdir -p "$CGROUP/$group"
  (cd "$STATE"; echo $BASHPID >"$CGROUP/$group/cgroup.procs"
   exec setsid nsenter ${ns:+--net=/run/netns/$ns} "$@") >>"$STATE/$log.log" 2>&1 </dev/null &
}

kill_group() {
  echo 1 >"$1/cgroup.kill"
  while grep -q 'populated 1' "$1/cgroup.events"; do sleep 0.1; done
}

wait_for() {
  for _ in $(seq 900); do "$@" &>/dev/null && return; sleep 0.2; done
  fail "Timed out waiting for: $*. The logs are in $STATE."
}

start_api_server() {
  start apiserver gsmlab-cp apiserver kube-apiserver --etcd-servers http://127.0.0.1:2379 \
    --advertise-address $API --service-cluster-ip-range 10.96.0.0/16 \
    --tls-cert-file apiserver.crt --tls-private-key-file apiserver.key --client-ca-file ca.crt \
    --kubelet-client-certificate admin.crt --kubelet-client-key admin.key \
    --kubelet-preferred-address-types InternalIP \
    --service-account-key-file sa.key --service-account-signing-key-file sa.key \
    --service-account-issuer https://kubernetes.default.svc --allow-privileged \
    --authorization-mode Node,RBAC \
    --enable-admission-plugins NodeRestriction,OwnerReferencesPermissionEnforcement
  wait_for kubectl get --raw /readyz
}
