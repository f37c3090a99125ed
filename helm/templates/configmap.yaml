apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "weir.name" . }}
  labels: {{- include "weir.labels" . | nindent 4 }}
data:
  application.yaml: | {{- include "weir.configuration" . | nindent 4 }}
