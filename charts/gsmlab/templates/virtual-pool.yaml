{{- if and .Values.virtualLab.enabled .Values.virtualLab.pool }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: gsmlab-pool
  labels: {{- include "gsmlab.labels" . | nindent 4 }}
data:
  {{- with .Values.virtualLab.node }}
  default-node: {{ . | quote }}
  {{- end }}
  default-suites.conf: |
    - sms:virtual
  resources.conf: |
    ip_address:
    {{- range until 48 }}
    - addr: 127.0.1.{{ add1 . }}
    {{- end }}
    bts:
    {{- $bands := list 1800 1800 1800 1800 1900 900 850 }}
    {{- range $i, $band := $bands }}
    - label: virtual-bts-{{ $i }}
      type: osmo-bts-virtual
      ipa_unit_id: {{ add 100 $i }}
      addr: 127.0.2.{{ add1 $i }}
      band: GSM-{{ $band }}
      ciphers: [a5_0, a5_1, a5_3]
    {{- end }}
    {{- range $i, $band := $bands }}
    - label: virtual-trx-{{ $i }}
      type: osmo-bts-trx
      ipa_unit_id: {{ add 200 $i }}
      addr: 127.0.3.{{ add1 $i }}
      band: GSM-{{ $band }}
      ciphers: [a5_0, a5_1, a5_3]
      osmo_trx: { type: virtual, trx_ip: 127.0.4.{{ add1 $i }} }
    {{- end }}
    arfcn:
    {{- range $band, $arfcns := dict "1800" (untilStep 860 880 2) "1900" (list 600 602 604 606) "900" (list 50 52 54 56) "850" (list 150 152 154 156) }}
    {{- range $arfcns }}
    - { arfcn: {{ . }}, band: GSM-{{ $band }} }
    {{- end }}
    {{- end }}
    # These IMSIs and keys belong to no real SIM.
    modem:
    {{- range until (int .Values.virtualLab.phones) }}
    - label: virt{{ . }}
      type: virtual
      path: /virt{{ . }}
      imsi: "{{ add 901700000000001 . }}"
      ki: "{{ printf "virt%d" . | sha256sum | trunc 32 }}"
      auth_algo: {{ eq (mod . 10) 9 | ternary "xor" "comp128v1" }}
      ciphers: [a5_0, a5_1, a5_3]
      features: [2g, sms, voice, ussd, gprs]
    {{- end }}
{{- end }}
