# Chart values for every release in the local test cluster.
operator:
  image: { repository: "10.200.0.1:5000/gsmlab-operator", tag: test, pullPolicy: Always }
  nodeSelector: { kubernetes.io/hostname: node-1 }
runner:
  image: { repository: "10.200.0.1:5000/gsmlab-runner", tag: test, pullPolicy: Always }
