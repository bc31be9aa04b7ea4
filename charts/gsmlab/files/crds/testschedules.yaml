# Generated from core/cluster by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: testschedules.gsmlab.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: gsmlab.dev
  scope: Namespaced
  names:
    kind: TestSchedule
    plural: testschedules
    singular: testschedule
    shortNames:
      - tsched
    categories:
      - gsmlab
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Schedule
          type: string
          jsonPath: .spec.schedule
        - name: Timezone
          type: string
          jsonPath: .spec.timeZone
        - name: Suspend
          type: boolean
          jsonPath: .spec.suspend
        - name: Next
          type: string
          jsonPath: .status.nextScheduleTime
        - name: Last
          type: string
          jsonPath: .status.lastResult
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: Starts a TestRun for each of a list of suites, at the times of a cron schedule.
          required:
            - spec
          properties:
            spec:
              type: object
              properties:
                suites:
                  minItems: 1
                  maxItems: 1000
                  type: array
                  items:
                    type: string
                    maxLength: 512
                    pattern: ^[^./:+][^/:+]*(:[^./:+][^/:+]*(\+[^./:+][^/:+]*)*)?$
                    x-kubernetes-validations:
                      - rule: self.matches(r'^[^./:+][^/:+]*(:[^./:+][^/:+]*(\+[^./:+][^/:+]*)*)?$')
                        message: expected a suite with its scenarios, such as sms or sms:virtual+cipher-a51
                  description: suite:scenario+scenario entries. The default is the pool's default-suites.conf.
                startingDeadlineSeconds:
                  type: integer
                  minimum: 1
                  description: How late a slot may still start.
                webhook:
                  type: object
                  properties:
                    secretName:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$')
                          message: expected the name of a Secret that has the URL
                    key:
                      default: url
                      type: string
                      maxLength: 253
                  required:
                    - secretName
                  description: A Secret with the URL that is told about each finished slot.
                triage:
                  type: object
                  properties:
                    maxRuns:
                      default: 20
                      description: Follow-up runs for each failure.
                      type: integer
                      minimum: 1
                      maximum: 100
                    maxFailures:
                      default: 10
                      description: Failures followed up in each slot.
                      type: integer
                      minimum: 1
                      maximum: 50
                  description: Follow up each new failure, to tell a regression from a fault of the lab.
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
                schedule:
                  type: string
                  minLength: 1
                  maxLength: 128
                  description: Five cron fields, or a name such as @daily.
                timeZone:
                  default: UTC
                  description: An IANA name such as Europe/Berlin.
                  type: string
                  maxLength: 64
                concurrencyPolicy:
                  default: Forbid
                  description: What a new slot does while the last is unfinished.
                  type: string
                  enum:
                    - Allow
                    - Forbid
                    - Replace
                suspend:
                  default: false
                  description: Start no slots. Started ones go on.
                  type: boolean
                successfulJobsHistoryLimit:
                  default: 30
                  description: How many passed slots keep their runs.
                  type: integer
                  minimum: 0
                  maximum: 1000
                failedJobsHistoryLimit:
                  default: 30
                  description: How many other slots keep their runs.
                  type: integer
                  minimum: 0
                  maximum: 1000
              required:
                - schedule
              description: When to run which suites, on which build, and whom to tell.
            status:
              type: object
              properties:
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
                active:
                  type: array
                  items:
                    type: object
                    properties:
                      slot:
                        type: string
                      size:
                        type: integer
                        description: The number of its runs.
                      trial:
                        description: The one build that all of the slot's runs test.
                        type: string
                      lacks:
                        description: The packages that only the previous trial had.
                        type: array
                        items:
                          type: string
                      toCreate:
                        description: Its entries, until every run exists.
                        type: array
                        items:
                          type: string
                    required:
                      - slot
                      - size
                  description: Slots that have started and not been reported.
                nextScheduleTime:
                  type: string
                  format: date-time
                lastScheduleTime:
                  type: string
                  format: date-time
                  description: The latest slot that was started or missed.
                lastTrigger:
                  type: string
                  description: The trigger annotation that was last acted on.
                lastSlot:
                  type: string
                  description: The slot that lastResult is about.
                lastResult:
                  type: string
                  description: "Such as: 7/8 passed."
                trialPackages:
                  type: array
                  items:
                    type: string
                  description: The packages of the latest slot's trial.
                triage:
                  type: array
                  items:
                    type: object
                    properties:
                      run:
                        type: string
                        description: The TestRun in which the test failed.
                      test:
                        type: string
                      bad:
                        type: object
                        properties:
                          trial:
                            type: string
                          image:
                            type: string
                        description: The build that it failed on.
                      good:
                        type: object
                        properties:
                          trial:
                            type: string
                          image:
                            type: string
                        description: The build that it last passed on.
                      between:
                        description: The trials between them, until it has a label.
                        type: array
                        items:
                          type: string
                      unsearched:
                        description: How many more lie between them than are listed.
                        type: integer
                      unfit:
                        description: The trials that lack a package under suspicion, until it has a label.
                        type: array
                        items:
                          type: object
                          properties:
                            trial:
                              type: string
                            reason:
                              type: string
                          required:
                            - trial
                            - reason
                      label:
                        description: Missing while it is being followed up.
                        type: string
                        enum:
                          - Regression
                          - Crash
                          - Flaky
                          - LabFault
                          - Device
                          - Undecided
                      message:
                        type: string
                      firstBad:
                        description: "Of a regression: the trial that broke the test."
                        type: string
                      lastGood:
                        type: string
                      device:
                        description: The id of the device that the failure is tied to.
                        type: string
                      evidence:
                        description: The follow-up TestRuns, in order.
                        type: array
                        items:
                          type: string
                    required:
                      - run
                      - test
                      - bad
                      - good
                  description: New failures and their labels, newest first.
                observedGeneration:
                  default: -1
                  type: integer
              description: Its slots, their last result, and what triage has found.
              default:
                observedGeneration: -1
          x-kubernetes-validations:
            - rule: size(self.metadata.name) <= 40
              message: the name may have at most 40 characters
