# Sends an SMS in a pod that has its own virtual lab. It needs no pool, and no chart value.
apiVersion: gsmlab.dev/v1alpha1
kind: TestRun
metadata:
  name: sms-rehearsal
spec:
  suite: sms
  tests: [=deliver]
  rehearse: true
  fast: true
