{{- $h2 := eq .Values.database.type "h2" }}
{{- if and $h2 (gt (int .Values.replicaCount) 1) }}
{{- fail "replicaCount must be 1 on H2, whose file one process owns. For more, set database.type to postgresql." }}
{{- end }}
{{- if not (or .Values.auth.tokens .Values.auth.oidc) }}
{{- fail "Weir does not listen on a network without authentication. Set auth.tokens or auth.oidc." }}
{{- end }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "weir.name" . }}
  labels: {{- include "weir.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicaCount }}
  strategy:
    # A second pod could not open H2's file.
    type: {{ ternary "Recreate" "RollingUpdate" $h2 }}
  selector:
    matchLabels: {{- include "weir.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "weir.labels" . | nindent 8 }}
      annotations: {{- merge (dict "checksum/configuration" (include "weir.configuration" . | sha256sum)) .Values.podAnnotations | toYaml | nindent 8 }}
    spec:
      serviceAccountName: {{ include "weir.serviceAccount" . }}
      automountServiceAccountToken: false
      # Kubernetes would set variables such as WEIR_PORT, which Spring reads as configuration.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      imagePullSecrets: {{ toJson .Values.image.pullSecrets }}
      nodeSelector: {{ toJson .Values.nodeSelector }}
      tolerations: {{ toJson .Values.tolerations }}
      affinity: {{ toJson .Values.affinity }}
      containers:
        - name: weir
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          ports:
            - name: http
              containerPort: 8080
          env:
            - name: SPRING_CONFIG_ADDITIONALLOCATION
              value: /etc/weir/
            {{- include "weir.secrets" . | indent 12 }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          startupProbe:
            httpGet: {path: /actuator/health/liveness, port: http}
            periodSeconds: 3
            failureThreshold: 100
          livenessProbe:
            httpGet: {path: /actuator/health/liveness, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /actuator/health/readiness, port: http}
            timeoutSeconds: 5
          lifecycle:
            preStop:
              # Requests still arrive until the Service has dropped the pod.
              exec:
                command: [sleep, "5"]
          resources: {{ toJson .Values.resources }}
          volumeMounts:
            - {name: configuration, mountPath: /etc/weir, readOnly: true}
            - {name: scratch, mountPath: /tmp}
            {{- if $h2 }}
            - {name: data, mountPath: /var/lib/weir}
            {{- end }}
      volumes:
        - name: configuration
          configMap:
            name: {{ include "weir.name" . }}
        - name: scratch
          emptyDir: {}
        {{- if $h2 }}
        - name: data
          persistentVolumeClaim:
            claimName: {{ .Values.database.h2.existingClaim | default (include "weir.name" .) }}
        {{- end }}
