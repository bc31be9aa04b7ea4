{{- if .Values.virtualLab.enabled }}
{{- $image := include "gsmlab.image" (list .Values.runner.image .) }}
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: gsmlab-virtual-lab
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
spec:
  # A rolling update would take the modems from under a running test.
  updateStrategy: { type: OnDelete }
  selector:
    matchLabels: {{- include "gsmlab.selector" "virtual-lab" | nindent 6 }}
  template:
    metadata:
      labels: {{- include "gsmlab.selector" "virtual-lab" | nindent 8 }}
    spec:
      # The virtual air is the node's loopback interface, which the runners share.
      hostNetwork: true
      automountServiceAccountToken: false
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      tolerations: {{ toJson .Values.runner.tolerations }}
      {{- with .Values.virtualLab.node }}
      affinity:
        nodeAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            nodeSelectorTerms:
              - matchFields: [{ key: metadata.name, operator: In, values: [{{ . | quote }}] }]
      {{- end }}
      {{- with .Values.runner.seLinuxOptions }}
      securityContext:
        seLinuxOptions: {{ toJson . }}
      {{- end }}
      initContainers:
        # The kubelet makes a host folder for root alone.
        - name: own-socket-folder
          image: {{ $image | quote }}
          imagePullPolicy: {{ .Values.runner.image.pullPolicy }}
          command: [chown, "10001:10001", /run/gsmlab/dbus]
          resources: {{ toJson .Values.virtualLab.resources }}
          securityContext:
            {{- include "gsmlab.lockedDown" . | nindent 12 }}
            runAsUser: 0
            capabilities: { drop: [ALL], add: [CHOWN] }
          volumeMounts:
            - { name: dbus, mountPath: /run/gsmlab/dbus }
      containers:
        - name: virtual-lab
          image: {{ $image | quote }}
          imagePullPolicy: {{ .Values.runner.image.pullPolicy }}
          command: [tini, --, node, /opt/gsmlab/virtual-lab/node-daemon.ts]
          env:
            - name: NODE_NAME
              valueFrom: { fieldRef: { fieldPath: spec.nodeName } }
          resources: {{ toJson .Values.virtualLab.resources }}
          readinessProbe:
            exec: { command: [test, -e, /run/gsmlab/state/ready] }
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            {{- include "gsmlab.lockedDown" . | nindent 12 }}
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: dbus, mountPath: /run/gsmlab/dbus }
            - { name: pool, mountPath: /run/gsmlab/pool, readOnly: true }
            - { name: kis, mountPath: /run/gsmlab/secrets/gsmlab-kis, readOnly: true }
            - { name: state, mountPath: /run/gsmlab/state }
            - { name: ofono, mountPath: /var/lib/ofono }
      volumes:
        - name: dbus
          hostPath: { path: {{ include "gsmlab.virtualDbusFolder" . }}, type: DirectoryOrCreate }
        - name: pool
          configMap: { name: gsmlab-pool }
        - name: kis
          secret: { secretName: gsmlab-kis, optional: true }
        - name: state
          emptyDir: {}
        - name: ofono
          emptyDir: {}
{{- end }}
