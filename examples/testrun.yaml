# Sends an SMS between two software phones. Needs the chart's virtualLab.enabled.
apiVersion: gsmlab.dev/v1alpha1
kind: TestRun
metadata:
  name: sms-virtual
spec:
  suite: sms
  scenarios: [virtual]
  tests: [=deliver]
