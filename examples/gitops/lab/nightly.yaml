apiVersion: gsmlab.dev/v1alpha1
kind: TestSchedule
metadata:
  name: nightly
spec:
  schedule: "30 3 * * *"
  timeZone: Europe/Berlin
  # A night that the operator missed is not run in the working day.
  startingDeadlineSeconds: 10800
  priority: -10
  timeout: 30m
  # Report by the morning, even if a run still waits for a quarantined device.
  queueTimeout: 6h
  # With the chart's trials.volume, test the newest build:
  # trial: latest
  # With a Secret that has the key url, report to Slack or Mattermost:
  # webhook: { secretName: chat }
