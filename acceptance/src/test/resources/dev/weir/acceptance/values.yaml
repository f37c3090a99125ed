replicaCount: 2
serviceAccount:
  roleArn: arn:aws:iam::000000000000:role/weir
environments:
  sandbox:
    region: us-west-2
    serviceRole: arn:aws:iam::000000000000:role/weir-job
    bucket: weir-artifacts
    parameters:
      password: ${secret:prod/kafka#password}
auth:
  tokens:
    - {name: first-admin, role: admin, sha256Secret: {name: weir, key: admin}}
  oidc:
    issuer: http://127.0.0.1:ISSUER_PORT
    audience: weir
    rolesClaim: realm.groups
    roles: {operator: data-team}
database:
  type: postgresql
  postgresql:
    url: jdbc:postgresql://127.0.0.1:POSTGRES_PORT/postgres
    username: postgres
    passwordSecret: {name: weir, key: database}
webhook:
  urlSecret: {name: weir, key: hook}
  signingSecret: {name: weir, key: signing}
config:
  weir: {poll-interval: 100ms, watch-interval: 500ms, lease: 4s, wait-timeout: 6s, aws-calls-per-second: 500}
ingress: {enabled: true, host: weir.example.com, tlsSecretName: weir-tls}
serviceMonitor:
  enabled: true
  tokenSecret: {name: weir, key: viewer}
alerts: {enabled: true}
