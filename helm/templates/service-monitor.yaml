{{- with .Values.serviceMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "weir.name" $ }}
  labels: {{- merge (include "weir.labels" $ | fromYaml) .labels | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels: {{- include "weir.selector" $ | nindent 6 }}
  endpoints:
    - port: http
      path: /actuator/prometheus
      interval: {{ .interval }}
      authorization:
        credentials: {{ required "serviceMonitor.tokenSecret is required: metrics need a viewer's token." .tokenSecret | toJson }}
{{- end }}
{{- end }}
