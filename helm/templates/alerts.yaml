{{- if .Values.alerts.enabled }}
{{- $ours := printf "namespace=%q, service=%q" .Release.Namespace (include "weir.name" .) }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "weir.name" . }}
  labels: {{- merge (include "weir.labels" . | fromYaml) .Values.alerts.labels | toYaml | nindent 4 }}
spec:
  groups:
    - name: weir
      rules:
        - alert: WeirDown
          expr: absent(up{ {{- $ours -}} } == 1)
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: No replica of Weir answers. Jobs run on, but nothing watches them.
        - alert: WeirJobFailing
          # A crash loop looks like a recovery for a moment after each restart.
          expr: max by (pipeline) (weir_pipeline_health{ {{- $ours -}} , health=~"FAILING|RECOVERING|STALLED"})
          for: 10m
          labels: {severity: critical}
          annotations:
            summary: The job of {{ "{{ $labels.pipeline }}" }} keeps failing, or completes no checkpoint.
        - alert: WeirCheckpointOld
          expr: max by (pipeline) (weir_pipeline_checkpoint_age_seconds{ {{- $ours -}} }) > {{ int .Values.alerts.checkpointAgeSeconds }}
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: The last checkpoint of {{ "{{ $labels.pipeline }}" }} is old.
        - alert: WeirJobUnreadable
          expr: max by (pipeline) (weir_pipeline_health{ {{- $ours -}} , health="UNKNOWN"} or weir_pipeline_status{ {{- $ours -}} , status="UNKNOWN"})
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: Weir cannot read the job of {{ "{{ $labels.pipeline }}" }}.
        - alert: WeirOperationFailed
          # The second half catches a counter's first failure, which increase() does not see.
          expr: >-
            increase(weir_pipeline_operations_total{ {{- $ours -}} , status=~"FAILED|UNKNOWN"}[15m]) > 0
            or (weir_pipeline_operations_total{ {{- $ours -}} , status=~"FAILED|UNKNOWN"}
            unless weir_pipeline_operations_total{ {{- $ours -}} } offset 15m)
          labels: {severity: warning}
          annotations:
            summary: A {{ "{{ $labels.type }} of {{ $labels.pipeline }}" }} did not succeed.
        - alert: WeirDrift
          expr: max by (pipeline) (weir_pipeline_drifted_settings{ {{- $ours -}} }) > 0
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: The application of {{ "{{ $labels.pipeline }}" }} was changed outside Weir.
        - alert: WeirThrottled
          expr: sum(rate(weir_aws_calls_seconds_count{ {{- $ours -}} , outcome=~"Throttling.*|TooManyRequests.*"}[10m])) > 0.1
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: AWS throttles Weir. Lower weir.aws-calls-per-second.
{{- end }}
