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

{{- define "gsmlab.priorityClass" -}}
gsmlab-rehearsal-{{ .Release.Namespace }}
{{- end }}

{{- define "gsmlab.lockedDown" -}}
allowPrivilegeEscalation: false
readOnlyRootFilesystem: true
seccompProfile: { type: RuntimeDefault }
{{- end }}

{{/*
The trial volume as JSON, read-only at its source if that can be said. A read-only mount is not
enough: the kubelet would still give every build to the operator's fsGroup.
*/}}
{{- define "gsmlab.trialVolume" -}}
{{- $volume := deepCopy .Values.trials.volume }}
{{- range $kind, $source := pick $volume "persistentVolumeClaim" "csi" "nfs" "iscsi" "fc" "flexVolume"
  "cephfs" "rbd" "glusterfs" "azureFile" "azureDisk" "awsElasticBlockStore" "gcePersistentDisk"
  "cinder" "portworxVolume" }}
{{- $_ := set $source "readOnly" true }}
{{- end }}
{{- toJson $volume }}
{{- end }}

{{/* The operator's heap in MiB: three quarters of its memory limit. Empty if that is not known. */}}
{{- define "gsmlab.heapMebibytes" -}}
{{- $limit := dig "limits" "memory" "" .Values.operator.resources | toString }}
{{- $unit := get (dict "Mi" 1 "Gi" 1024 "M" 0.953 "G" 953) (regexFind "[A-Za-z]+$" $limit) }}
{{- if $unit }}{{ mulf (regexFind "^[0-9.]+" $limit) $unit 0.75 | int }}{{ end }}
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
  "rehearsals" (merge (dict "priorityClass" (include "gsmlab.priorityClass" .)) .Values.rehearsals)
  "artifacts" (pick .Values.artifacts "maxRunMebibytes" "uploadPatienceSeconds" "keepUnclaimedDays"
    "maxUploadMebibytes" "keepUploadSeconds")
  "trials" (dict "volume" (include "gsmlab.trialVolume" . | fromJson)) | toJson -}}
{{- end }}
