apiVersion: apps/v1
kind: Deployment
metadata:
  name: gsmlab-operator
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
spec:
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: {{- include "gsmlab.selector" "operator" | nindent 6 }}
  template:
    metadata:
      labels: {{- include "gsmlab.selector" "operator" | nindent 8 }}
    spec:
      serviceAccountName: gsmlab-operator
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      nodeSelector: {{ toJson .Values.operator.nodeSelector }}
      tolerations: {{ toJson .Values.operator.tolerations }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 10002
        runAsGroup: 10002
        fsGroup: 10002
        fsGroupChangePolicy: OnRootMismatch
      containers:
        - name: operator
          image: {{ include "gsmlab.image" (list .Values.operator.image .) | quote }}
          imagePullPolicy: {{ .Values.operator.image.pullPolicy }}
          env:
            - name: GSMLAB_SETTINGS
              value: {{ include "gsmlab.settings" . | quote }}
            {{- with include "gsmlab.heapMebibytes" . }}
            - name: NODE_OPTIONS
              value: --max-semi-space-size=4 --max-old-space-size={{ . }}
            {{- end }}
            {{- if .Values.webhooks.caConfigMap }}
            - { name: NODE_EXTRA_CA_CERTS, value: /run/gsmlab/webhook-ca/ca.crt }
            {{- end }}
            {{- with .Values.webhooks.proxy }}
            - { name: NODE_USE_ENV_PROXY, value: "1" }
            - { name: HTTP_PROXY, value: {{ . | quote }} }
            - { name: HTTPS_PROXY, value: {{ . | quote }} }
            - { name: NO_PROXY, value: {{ $.Values.webhooks.noProxy | quote }} }
            {{- end }}
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 5
          resources: {{ toJson .Values.operator.resources }}
          securityContext:
            {{- include "gsmlab.lockedDown" . | nindent 12 }}
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: artifacts, mountPath: /var/lib/gsmlab }
            - { name: token, mountPath: /run/gsmlab/ui, readOnly: true }
            {{- if .Values.trials.volume }}
            - { name: trials, mountPath: /trials, readOnly: true }
            {{- end }}
            {{- if .Values.webhooks.caConfigMap }}
            - { name: webhook-ca, mountPath: /run/gsmlab/webhook-ca, readOnly: true }
            {{- end }}
      volumes:
        - name: artifacts
          {{- with .Values.artifacts.volume }}
          {{- toYaml . | nindent 10 }}
          {{- else }}
          persistentVolumeClaim: { claimName: gsmlab-artifacts }
          {{- end }}
        - name: token
          secret: { secretName: {{ include "gsmlab.tokenSecret" . | quote }} }
        {{- if .Values.trials.volume }}
        - name: trials
          {{- include "gsmlab.trialVolume" . | fromJson | toYaml | nindent 10 }}
        {{- end }}
        {{- with .Values.webhooks.caConfigMap }}
        - name: webhook-ca
          configMap: { name: {{ . | quote }}, items: [{ key: ca.crt, path: ca.crt }] }
        {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: gsmlab
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
  annotations:
    gsmlab.dev/token-secret: {{ include "gsmlab.tokenSecret" . | quote }}
spec:
  selector: {{- include "gsmlab.selector" "operator" | nindent 4 }}
  ports:
    - { name: http, port: 8080, targetPort: http }
