{{- if not .Values.artifacts.volume }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: gsmlab-artifacts
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
  annotations:
    helm.sh/resource-policy: keep
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.artifacts.storageClass }}
  storageClassName: {{ . | quote }}
  {{- end }}
  resources:
    requests: { storage: {{ .Values.artifacts.size | quote }} }
{{- end }}
