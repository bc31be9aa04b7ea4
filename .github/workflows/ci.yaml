name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        # The long campaigns run each night, and when somebody asks for them.
        command: >-
          ${{ fromJSON(contains(fromJSON('["push", "pull_request"]'), github.event_name) && '["ci"]' ||
          '["lab", "cluster", "faults", "wire", "explore", "releases", "flux", "nodes", "hardware", "chaos",
          "soak-fast", "soak-compare", "soak-trx", "soak-packets", "soak-stops"]') }}
    runs-on: ubuntu-24.04
    timeout-minutes: ${{ matrix.command == 'ci' && 75 || 360 }}
    # The tests expect Debian 12's Osmocom packages, and make namespaces and cgroups.
    container:
      image: debian:12
      options: --privileged --init
      volumes:
        # An overlay file system, as containerd and buildah use, cannot lie on another one.
        - /mnt/cache:/cache
        - /mnt/state:/var/tmp
    env:
      XDG_CACHE_HOME: /cache
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates
      - uses: actions/checkout@v4
        # The upgrade test builds the latest release from the history.
        with: { fetch-depth: 0 }
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/cache@v4
        with:
          path: /cache/gsmlab/kubernetes-*
          key: kubernetes-${{ hashFiles('test/cluster/tools/go.sum') }}
      - if: matrix.command == 'ci'
        run: .ci/run
      - if: matrix.command != 'ci'
        run: scripts/test long ${{ matrix.command }}

  images:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: docker build -f operator/Containerfile -t gsmlab-operator .
      - run: docker build -f runner-image/Containerfile -t gsmlab-runner .
      - run: helm lint charts/gsmlab && helm package charts/gsmlab
