# Building Go programs from their modules. Sourced after settings.sh, never run.

# use_go VERSION: the machine's Go if it is of that release series or later, else that version.
use_go() {
  mkdir -p "$CACHE"
  command -v go >/dev/null || "$ROOT/scripts/setup" go
  printf '%s\n' "go${1%.*}" "$(go env GOVERSION)" | sort --check=quiet --version-sort && return
  # Go's releases are modules too, so an old Go can fetch and verify a new one.
  local module=golang.org/toolchain@v0.0.1-go$1.linux-$(go env GOARCH)
  (cd "$CACHE" && go mod download "$module")
  export GOROOT=$(go env GOMODCACHE)/$module
  chmod -R a+x "$GOROOT/bin" "$GOROOT/pkg/tool"
  PATH=$GOROOT/bin:$PATH
}
