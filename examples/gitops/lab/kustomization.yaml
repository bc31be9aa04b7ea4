# A lab in Git: its pool, a scenario of its own and a nightly schedule. Flux, Argo CD and
# `kubectl apply -k` all take this folder.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: gsmlab
resources:
  - nightly.yaml
generatorOptions:
  # The operator finds the pool by its name, and applies edits live.
  disableNameSuffixHash: true
configMapGenerator:
  - name: gsmlab-pool
    files: [resources.conf, default-suites.conf]
    # A cluster with several nodes needs this.
    # literals: [default-node=lab-1]
  - name: lab-scenarios
    files: [scenarios/second-cell.conf]
    options:
      labels:
        gsmlab.dev/content: scenario
