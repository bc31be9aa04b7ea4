apiVersion: scheduling.k8s.io/v1
kind: PriorityClass
metadata:
  name: {{ include "gsmlab.priorityClass" . }}
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
description: Runs that have their own virtual lab. They give way to other pods, and are then repeated.
# The cluster autoscaler adds no node for a pod below -10.
value: -5
preemptionPolicy: Never
