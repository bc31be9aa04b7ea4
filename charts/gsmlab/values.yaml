# docs/operations.md explains each value. A namespace holds one release.

crds:
  # Only one release in a cluster can own the CRDs.
  install: true

imagePullSecrets: []

operator:
  image:
    repository: docker.io/library/gsmlab-operator
    tag: "" # the chart's appVersion
    pullPolicy: IfNotPresent
  resources:
    requests: { cpu: 50m, memory: 160Mi }
    limits: { memory: 512Mi }
  nodeSelector: {}
  tolerations: []
  logLevel: info
  leaderLeaseSeconds: 15
  watchSeconds: 30

runner:
  image:
    repository: docker.io/library/gsmlab-runner
    tag: "" # the chart's appVersion
    pullPolicy: IfNotPresent
  # What spec.image may be. * stands for any text without a slash.
  allowedImages: []
  allowedImagePullPolicy: Always
  resources: {}
  tolerations: []
  # The folder on each node that holds system_bus_socket.
  dbusFolder: /run/dbus
  # A Secret with the keys id, known_hosts and optionally config, for devices reached over ssh.
  sshSecret: ""
  # Run a USB device's runs privileged if it has no device_resource.
  privilegedUsb: false
  # Give runs that want a gprs modem NET_ADMIN, /dev/net/tun and no seccomp profile.
  packetData: false
  # A device plugin's resource for /dev/net/tun, where the runtime forbids the mounted one.
  tunResource: ""
  # For runs with real modems. Ubuntu's D-Bus refuses the default: use { type: Unconfined }.
  appArmorProfile: {}
  # For the virtual lab and runs with modems. Under SELinux, use { type: spc_t }.
  seLinuxOptions: {}

runs:
  timeout: 2h
  # The longest that a person can keep devices, in a session or after a failure.
  maxHold: 4h
  startSeconds: 300
  stopSeconds: 60
  leaseSeconds: 60
  lostNodeMarginSeconds: 30
  maxAttempts: 3
  quarantineAfter: 3

# Runs with rehearse or fast. Each is one pod with its own virtual lab, on any node with room.
rehearsals:
  maxRunning: 8
  resources:
    requests: { cpu: 500m, memory: 768Mi }
  nodeSelector: {}
  tolerations: []

artifacts:
  maxRunMebibytes: 512
  uploadPatienceSeconds: 600
  # How long artifacts without a TestRun wait for it to come back from a backup.
  keepUnclaimedDays: 30
  # For all the suites and builds that gsmlab submit has uploaded.
  maxUploadMebibytes: 4096
  # How long an upload stays once no TestRun or TestSchedule names it.
  keepUploadSeconds: 600
  size: 20Gi
  storageClass: ""
  # A volume source that uid 10002 can write to, in place of the claim that the chart makes.
  volume: {}

trials:
  # Any volume source that the operator's node and the lab's nodes can mount.
  volume: {}

ui:
  # A Secret with the key token, in place of the one that the chart makes.
  existingSecret: ""

webhooks:
  # A ConfigMap with the key ca.crt, for a chat server with a certificate from your own CA.
  caConfigMap: ""
  # Such as http://proxy.example.org:3128, and the hosts that are reached without it.
  proxy: ""
  noProxy: ""

virtualLab:
  enabled: false
  # The node that gets the virtual modems. A cluster with several nodes needs it.
  node: ""
  # Make the gsmlab-pool ConfigMap. Turn this off to list virtual devices in your own.
  pool: true
  phones: 100
  resources: {}
