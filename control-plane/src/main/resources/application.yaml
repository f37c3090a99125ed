server:
  # There is no authentication, so nothing but this machine may reach the service.
  address: 127.0.0.1
  port: 8080

weir:
  data-dir: ${user.home}/.weir/server

spring:
  application.name: weir
  main.banner-mode: off
  datasource:
    # H2 would otherwise hold a commit in memory for half a second, and after a kill it can lose
    # commits that it wrote into reused space.
    url: jdbc:h2:file:${weir.data-dir}/weir;WRITE_DELAY=0;REUSE_SPACE=FALSE;DB_CLOSE_ON_EXIT=FALSE
  jackson:
    default-property-inclusion: non_null
    # A mistyped field must not leave a default in force.
    deserialization:
      fail-on-unknown-properties: true
      accept-float-as-int: false
    datatype.enum.fail-on-numbers-for-enums: true
    read.strict-duplicate-detection: true

springdoc:
  default-produces-media-type: application/json
  swagger-ui:
    try-it-out-enabled: true
    # Or the page would send the API's address to a public validator.
    validator-url: none

management.endpoints.web.exposure.include: health,prometheus
