# Expects a repository that has the chart in charts/gsmlab and the lab in examples/gitops/lab.
apiVersion: source.toolkit.fluxcd.io/v1
kind: GitRepository
metadata:
  name: gsmlab
  namespace: flux-system
spec:
  url: https://git.example.org/lab/gsmlab.git
  ref: { branch: main }
  interval: 5m
---
apiVersion: helm.toolkit.fluxcd.io/v2
kind: HelmRelease
metadata:
  name: gsmlab
  namespace: flux-system
spec:
  interval: 30m
  releaseName: gsmlab
  targetNamespace: gsmlab
  install:
    createNamespace: true
    # The virtual lab starts only when the lab's pool is there.
    disableWait: true
  upgrade:
    # The virtual lab's pod is replaced only when you delete it, and Flux would wait for that.
    disableWait: true
  chart:
    spec:
      # Or an edit of the chart would arrive only with a new version in Chart.yaml.
      reconcileStrategy: Revision
      chart: charts/gsmlab
      sourceRef: { kind: GitRepository, name: gsmlab }
  values:
    virtualLab: { enabled: true, pool: false }
---
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata:
  name: gsmlab-lab
  namespace: flux-system
spec:
  interval: 10m
  # The first try fails if it comes before the chart has made the CRDs.
  retryInterval: 30s
  sourceRef: { kind: GitRepository, name: gsmlab }
  path: examples/gitops/lab
  prune: true
  wait: true
