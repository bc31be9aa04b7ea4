{{- if not .Values.ui.existingSecret }}
{{- $current := lookup "v1" "Secret" .Release.Namespace "gsmlab-ui" }}
apiVersion: v1
kind: Secret
metadata:
  name: gsmlab-ui
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
data:
  token: {{ dig "data" "token" (randAlphaNum 40 | b64enc) $current | quote }}
{{- end }}
