# Expects a repository that has the chart in charts/gsmlab and the lab in examples/gitops/lab.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: gsmlab
  namespace: argocd
spec:
  project: default
  destination: { server: "https://kubernetes.default.svc", namespace: gsmlab }
  sources:
    - repoURL: https://git.example.org/lab/gsmlab.git
      targetRevision: main
      path: charts/gsmlab
      helm:
        valuesObject:
          virtualLab: { enabled: true, pool: false }
          # Argo CD renders without a cluster, so the chart would make a new token each time.
          ui: { existingSecret: gsmlab-viewing-token }
    - repoURL: https://git.example.org/lab/gsmlab.git
      targetRevision: main
      path: examples/gitops/lab
  syncPolicy:
    automated: { prune: true }
    syncOptions: [CreateNamespace=true]
