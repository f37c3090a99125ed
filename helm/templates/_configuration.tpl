{{/* The service's application.yaml. A secret stands in it as the name of a variable. */}}
{{- define "weir.configuration" -}}
{{- $tokens := dict -}}
{{- range $index, $token := .Values.auth.tokens -}}
{{- $_ := set $tokens $token.name (dict "role" $token.role "sha256" (printf "${TOKEN_SHA256_%d}" $index)) -}}
{{- end -}}
{{- $security := dict -}}
{{- with $tokens }}{{ $_ := set $security "tokens" . }}{{ end -}}
{{- with .Values.auth.oidc }}{{ $_ := set $security "oidc" . }}{{ end -}}
{{- $weir := dict "security" $security -}}
{{- with .Values.environments }}{{ $_ := set $weir "environments" . }}{{ end -}}
{{- with .Values.defaultEnvironment }}{{ $_ := set $weir "default-environment" . }}{{ end -}}
{{- $all := dict "weir" $weir -}}
{{- if eq .Values.database.type "postgresql" -}}
{{- $_ := set $all "spring" (dict "datasource" (pick .Values.database.postgresql "url" "username")) -}}
{{- end -}}
{{- mergeOverwrite (deepCopy .Values.config) $all | toYaml -}}
{{- end -}}

{{/* The variables that come from Secrets. */}}
{{- define "weir.secrets" -}}
{{- $references := dict "WEIR_WEBHOOK_URL" .Values.webhook.urlSecret "WEIR_WEBHOOK_SECRET" .Values.webhook.signingSecret -}}
{{- if eq .Values.database.type "postgresql" -}}
{{- $_ := set $references "SPRING_DATASOURCE_PASSWORD" .Values.database.postgresql.passwordSecret -}}
{{- end -}}
{{- range $index, $token := .Values.auth.tokens -}}
{{- $_ := set $references (printf "TOKEN_SHA256_%d" $index) $token.sha256Secret -}}
{{- end -}}
{{- range $variable, $reference := $references }}
{{- with $reference }}
- name: {{ $variable }}
  valueFrom:
    secretKeyRef: {{- toYaml . | nindent 6 }}
{{- end }}
{{- end }}
{{- end -}}
