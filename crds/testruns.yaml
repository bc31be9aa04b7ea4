# Generated from core/cluster by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: testruns.gsmlab.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: gsmlab.dev
  scope: Namespaced
  names:
    kind: TestRun
    plural: testruns
    singular: testrun
    shortNames:
      - tr
    categories:
      - gsmlab
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Suite
          type: string
          jsonPath: .spec.suite
        - name: Scenarios
          type: string
          jsonPath: .status.scenarios
        - name: Phase
          type: string
          jsonPath: .status.phase
        - name: Passed
          type: string
          jsonPath: .status.passed
        - name: Node
          type: string
          jsonPath: .status.node
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Duration
          type: string
          jsonPath: .status.duration
          priority: 1
        - name: Message
          type: string
          jsonPath: .status.message
          priority: 1
        - name: Held
          type: string
          jsonPath: .status.held
        - name: Modem-Nodes
          type: string
          jsonPath: .status.modemNodes
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: One run of a suite on hardware from the lab's pool.
          required:
            - spec
          properties:
            spec:
              type: object
              properties:
                suite:
                  type: string
                  maxLength: 128
                  pattern: ^[^./:+\n][^/:+\n]*$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[^./:+\n][^/:+\n]*$')
                      message: "expected a suite's name, with its scenarios apart (suite: sms, scenarios: [virtual]), and so without / : + or a leading dot"
                  description: The suite to run, such as sms.
                scenarios:
                  maxItems: 32
                  type: array
                  items:
                    type: string
                    maxLength: 128
                    pattern: ^[^./:+\n][^/:+\n]*$
                    x-kubernetes-validations:
                      - rule: self.matches(r'^[^./:+\n][^/:+\n]*$')
                        message: "expected one scenario's name in each item, without / : + or a leading dot"
                  description: Scenarios to combine with the suite.
                tests:
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 128
                  description: Run only the tests that match, as with gsmlab run -t.
                priority:
                  type: integer
                  minimum: -1000
                  maximum: 1000
                  description: Higher goes first. The default is 0.
                timeout:
                  type: string
                  maxLength: 18
                  pattern: ^[1-9][0-9]{0,4}[hms]([0-9]{1,5}[ms]){0,2}$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[1-9][0-9]{0,4}[hms]([0-9]{1,5}[ms]){0,2}$')
                      message: expected a time such as 90s or 1h30m
                  description: The longest time from the grant to the end, such as 30m.
                queueTimeout:
                  type: string
                  maxLength: 18
                  pattern: ^[1-9][0-9]{0,4}[hms]([0-9]{1,5}[ms]){0,2}$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[1-9][0-9]{0,4}[hms]([0-9]{1,5}[ms]){0,2}$')
                      message: expected a time such as 90s or 1h30m
                  description: The longest wait for hardware. By default there is no limit.
                trial:
                  type: string
                  maxLength: 255
                  pattern: ^[^./\n][^/\n]*(\/[^./\n][^/\n]*)*$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[^./\n][^/\n]*(\/[^./\n][^/\n]*)*$')
                      message: expected a path inside the trial volume, such as builds/812, with no leading / and no part that begins with a dot
                  description: "The build under test: an upload, or a folder or a link to one in the chart's trial volume."
                files:
                  type: string
                  maxLength: 80
                  pattern: ^upload:[0-9a-f]{64}$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^upload:[0-9a-f]{64}$')
                      message: expected an upload's name, as gsmlab submit gives it
                  description: An upload with suites and scenarios, which come before the cluster's.
                image:
                  type: string
                  maxLength: 255
                  pattern: ^[A-Za-z0-9][\w./:@-]*$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[A-Za-z0-9][\w./:@-]*$')
                      message: expected an image's name, such as registry.example.org/runner:812
                  description: A runner image that the chart's allow-list admits.
                rehearse:
                  type: boolean
                  description: Let software play the devices, in a pod on any node.
                fast:
                  type: boolean
                  description: Skip the waiting, in a pod on any node. Real devices need rehearse too.
                virtual:
                  type: boolean
                  description: Use the embedded lab in place of the pool, in a pod on any node.
                seed:
                  type: integer
                  minimum: 0
                  description: "With fast: runs with the same seed get the same random numbers."
                hold:
                  type: string
                  maxLength: 18
                  pattern: ^[1-9][0-9]{0,4}[hms]([0-9]{1,5}[ms]){0,2}$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[1-9][0-9]{0,4}[hms]([0-9]{1,5}[ms]){0,2}$')
                      message: expected a time such as 90s or 1h30m
                  description: How long the network stays up for a person after the first failure, or in a session.
                session:
                  type: boolean
                  description: "Run no tests: start the suite's network, and hold it."
                owner:
                  type: string
                  maxLength: 128
                  pattern: ^[ -~]+$
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[ -~]+$')
                      message: expected one line of ASCII text
                  description: Whom others can ask about the hold.
                cancel:
                  type: boolean
                  description: Set to true to stop the run.
              required:
                - suite
              description: What to run, on which build, and how long it may wait and take.
              x-kubernetes-validations:
                - rule: self.suite == oldSelf.suite
                  message: suite cannot change
                - rule: has(self.hold) == has(oldSelf.hold)
                  message: hold can change, but not come or go
                - rule: "!has(self.session) || !self.session || has(self.hold)"
                  message: a session needs a hold
                - rule: "!has(self.hold) || !(has(self.rehearse) && self.rehearse || has(self.fast) && self.fast || has(self.virtual) && self.virtual)"
                  message: a run with rehearse, fast or virtual cannot have a hold
                - rule: "!has(self.seed) || has(self.fast) && self.fast"
                  message: a seed needs fast
                - rule: "has(self.scenarios) ? has(oldSelf.scenarios) && self.scenarios == oldSelf.scenarios : !has(oldSelf.scenarios)"
                  message: scenarios cannot change
                - rule: "has(self.tests) ? has(oldSelf.tests) && self.tests == oldSelf.tests : !has(oldSelf.tests)"
                  message: tests cannot change
                - rule: "has(self.timeout) ? has(oldSelf.timeout) && self.timeout == oldSelf.timeout : !has(oldSelf.timeout)"
                  message: timeout cannot change
                - rule: "has(self.queueTimeout) ? has(oldSelf.queueTimeout) && self.queueTimeout == oldSelf.queueTimeout : !has(oldSelf.queueTimeout)"
                  message: queueTimeout cannot change
                - rule: "has(self.trial) ? has(oldSelf.trial) && self.trial == oldSelf.trial : !has(oldSelf.trial)"
                  message: trial cannot change
                - rule: "has(self.files) ? has(oldSelf.files) && self.files == oldSelf.files : !has(oldSelf.files)"
                  message: files cannot change
                - rule: "has(self.image) ? has(oldSelf.image) && self.image == oldSelf.image : !has(oldSelf.image)"
                  message: image cannot change
                - rule: "has(self.virtual) ? has(oldSelf.virtual) && self.virtual == oldSelf.virtual : !has(oldSelf.virtual)"
                  message: virtual cannot change
                - rule: "has(self.seed) ? has(oldSelf.seed) && self.seed == oldSelf.seed : !has(oldSelf.seed)"
                  message: seed cannot change
                - rule: "has(self.rehearse) ? has(oldSelf.rehearse) && self.rehearse == oldSelf.rehearse : !has(oldSelf.rehearse)"
                  message: rehearse cannot change
                - rule: "has(self.fast) ? has(oldSelf.fast) && self.fast == oldSelf.fast : !has(oldSelf.fast)"
                  message: fast cannot change
                - rule: "has(self.session) ? has(oldSelf.session) && self.session == oldSelf.session : !has(oldSelf.session)"
                  message: session cannot change
                - rule: "has(self.owner) ? has(oldSelf.owner) && self.owner == oldSelf.owner : !has(oldSelf.owner)"
                  message: owner cannot change
            status:
              type: object
              properties:
                phase:
                  type: string
                  enum:
                    - Queued
                    - Starting
                    - Running
                    - Passed
                    - Failed
                    - Errored
                    - Cancelled
                  x-kubernetes-validations:
                    - rule: self == oldSelf || !(oldSelf in ["Passed","Failed","Errored","Cancelled"])
                      message: a final phase cannot change
                message:
                  type: string
                conditions:
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        enum:
                          - Ready
                          - Reconciling
                          - Stalled
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                      message:
                        type: string
                      lastTransitionTime:
                        type: string
                        format: date-time
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                scenarios:
                  type: string
                  description: The scenarios joined by +, for kubectl get.
                attempt:
                  type: integer
                  description: The number of the latest attempt, from 1.
                retries:
                  type: array
                  items:
                    type: object
                    properties:
                      attempt:
                        type: integer
                      message:
                        type: string
                      node:
                        type: string
                      resources:
                        type: array
                        items:
                          type: object
                          properties:
                            kind:
                              type: string
                            id:
                              type: string
                            label:
                              type: string
                            node:
                              description: Of a modem that is not on the runner's node.
                              type: string
                          required:
                            - kind
                            - id
                            - label
                      faultyDevices:
                        type: array
                        items:
                          type: string
                        description: Later attempts avoid these.
                      failures:
                        description: The tests that had failed in it.
                        type: array
                        items:
                          type: object
                          properties:
                            name:
                              type: string
                            outcome:
                              type: string
                              enum:
                                - running
                                - passed
                                - failed
                                - errored
                                - skipped
                                - known
                            durationMs:
                              type: integer
                            message:
                              type: string
                            crashed:
                              description: It failed by a crash or a sanitizer's report.
                              type: boolean
                          required:
                            - name
                            - outcome
                      startTime:
                        type: string
                        format: date-time
                      endTime:
                        type: string
                        format: date-time
                    required:
                      - attempt
                      - message
                      - faultyDevices
                      - endTime
                  description: Earlier attempts, and why each was given up.
                node:
                  type: string
                modemNodes:
                  type: string
                  description: The other nodes that it has modems on, joined by commas.
                pod:
                  type: string
                resources:
                  type: array
                  items:
                    type: object
                    properties:
                      kind:
                        type: string
                      id:
                        type: string
                      label:
                        type: string
                      node:
                        description: Of a modem that is not on the runner's node.
                        type: string
                    required:
                      - kind
                      - id
                      - label
                stopping:
                  type: object
                  properties:
                    cause:
                      type: string
                      enum:
                        - Cancelled
                        - Timeout
                        - StartTimeout
                        - LeaseExpired
                        - PodFailed
                        - FalseStart
                    message:
                      type: string
                  required:
                    - cause
                    - message
                  description: Why the operator is stopping the runner.
                hold:
                  type: object
                  properties:
                    seconds:
                      type: integer
                      minimum: 0
                      description: Its whole length.
                    until:
                      description: Its end, while it lasts.
                      type: string
                      format: date-time
                    limit:
                      type: string
                      description: The chart's runs.maxHold.
                  required:
                    - seconds
                    - limit
                held:
                  type: string
                  description: For whom and until when the run is held, for kubectl get.
                trial:
                  type: string
                  description: The folder that spec.trial resolved to.
                trialPackages:
                  type: array
                  items:
                    type: string
                  description: Those of its packages whose programs ran.
                imageDigest:
                  type: string
                  description: The runner image that ran.
                tests:
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                      outcome:
                        type: string
                        enum:
                          - running
                          - passed
                          - failed
                          - errored
                          - skipped
                          - known
                      durationMs:
                        type: integer
                      message:
                        type: string
                      crashed:
                        description: It failed by a crash or a sanitizer's report.
                        type: boolean
                    required:
                      - name
                      - outcome
                counts:
                  type: object
                  properties:
                    total:
                      type: integer
                    passed:
                      type: integer
                    failed:
                      type: integer
                    errored:
                      type: integer
                    skipped:
                      type: integer
                  required:
                    - total
                    - passed
                    - failed
                    - errored
                    - skipped
                passed:
                  type: string
                  description: Passed and selected tests, such as 3/4.
                artifacts:
                  type: string
                  enum:
                    - Complete
                    - Partial
                    - Lost
                startTime:
                  type: string
                  format: date-time
                  description: When the latest attempt got its resources.
                endTime:
                  type: string
                  format: date-time
                duration:
                  type: string
                observedGeneration:
                  default: -1
                  type: integer
              description: How far the run is, what it holds, and its verdict.
              default:
                observedGeneration: -1
          x-kubernetes-validations:
            - rule: '!has(oldSelf.spec.cancel) || !oldSelf.spec.cancel || (has(self.spec.cancel) ? self.spec.cancel : has(oldSelf.status.phase) && oldSelf.status.phase in ["Passed","Failed","Errored","Cancelled"])'
              message: a cancelled run cannot be resumed
