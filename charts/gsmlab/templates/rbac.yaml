apiVersion: v1
kind: ServiceAccount
metadata:
  name: gsmlab-operator
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: gsmlab-operator
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
rules:
  - apiGroups: [gsmlab.dev]
    resources: [testruns]
    verbs: [list, watch, create, patch, delete]
  - apiGroups: [gsmlab.dev]
    resources: [testschedules]
    verbs: [list, watch, patch]
  - apiGroups: [gsmlab.dev]
    resources: [testruns/status, testschedules/status]
    verbs: [update]
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [list, watch, create]
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [gsmlab-ledger]
    verbs: [get, update]
  - apiGroups: [""]
    resources: [services]
    resourceNames: [gsmlab]
    verbs: [get]
  # Its uid marks this installation's artifacts.
  - apiGroups: [""]
    resources: [namespaces]
    resourceNames: [{{ .Release.Namespace | quote }}]
    verbs: [get]
  - apiGroups: [""]
    resources: [events]
    verbs: [create, list]
  # What an attempt consists of. Secrets are read only for a schedule's webhook.
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch, create, delete]
  - apiGroups: [""]
    resources: [pods/log]
    verbs: [get]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, create, delete]
  - apiGroups: [""]
    resources: [serviceaccounts]
    verbs: [list, create, delete]
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [roles, rolebindings]
    verbs: [create, delete]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, list, watch, create, update, patch, delete]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: gsmlab-operator
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: gsmlab-operator }
subjects:
  - { kind: ServiceAccount, name: gsmlab-operator, namespace: {{ .Release.Namespace | quote }} }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: gsmlab-nodes-{{ .Release.Namespace }}
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
rules:
  - apiGroups: [""]
    resources: [nodes]
    verbs: [list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: gsmlab-nodes-{{ .Release.Namespace }}
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: gsmlab-nodes-{{ .Release.Namespace }}
subjects:
  - { kind: ServiceAccount, name: gsmlab-operator, namespace: {{ .Release.Namespace | quote }} }
