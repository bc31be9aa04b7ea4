{{- define "gsmlab.labels" -}}
app.kubernetes.io/name: gsmlab
app.kubernetes.io/instance: {{ .Release.Name }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* Takes the component's name. */}}
{{- define "gsmlab.selector" -}}
app.kubernetes.io/name: gsmlab
app.kubernetes.io/component: {{ . }}
{{- end }}

{{/* Takes a list: the image's values and the root context. */}}
{{- define "gsmlab.image" -}}
{{ (first .).repository }}:{{ (first .).tag | default (last .).Chart.AppVersion }}
{{- end }}

{{- define "gsmlab.tokenSecret" -}}
{{ .Values.ui.existingSecret | default "gsmlab-ui" }}
{{- end }}

{{- define "gsmlab.virtualDbusFolder" -}}
/run/gsmlab/{{ .Release.Namespace }}
{{- end }}

{{- define "gsmlab.lockedDown" -}}
allowPrivilegeEscalation: false
readOnlyRootFilesystem: true
seccompProfile: { type: RuntimeDefault }
{{- end }}

{{/* What operator/settings.ts reads. */}}
{{- define "gsmlab.settings" -}}
{{- $runner := omit .Values.runner "image" | merge (dict
  "image" (include "gsmlab.image" (list .Values.runner.image .))
  "pullPolicy" .Values.runner.image.pullPolicy
  "imagePullSecrets" .Values.imagePullSecrets
  "virtualDbusFolder" (include "gsmlab.virtualDbusFolder" .)) -}}
{{- dict
  "operator" (pick .Values.operator "logLevel" "leaderLeaseSeconds" "watchSeconds")
  "runner" $runner
  "runs" .Values.runs
  "artifacts" (pick .Values.artifacts "maxRunMebibytes" "uploadPatienceSeconds")
  "trials" .Values.trials | toJson -}}
{{- end }}
