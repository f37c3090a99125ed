package dev.weir.server.api;

import io.swagger.v3.oas.annotations.OpenAPIDefinition;
import io.swagger.v3.oas.annotations.enums.SecuritySchemeType;
import io.swagger.v3.oas.annotations.info.Info;
import io.swagger.v3.oas.annotations.security.SecurityRequirement;
import io.swagger.v3.oas.annotations.security.SecurityScheme;
import io.swagger.v3.oas.annotations.servers.Server;
import org.springframework.context.annotation.Configuration;

/** The head of the OpenAPI document. */
@Configuration(proxyBeanMethods = false)
@OpenAPIDefinition(
    servers = @Server(url = "/"),
    security = @SecurityRequirement(name = "token"),
    info =
        @Info(
            title = "Weir",
            version = "v1",
            description =
                """
                Runs Flink SQL pipelines on Amazon Managed Service for Apache Flink.

                To deploy by hand: **save a pipeline** (`PUT /api/v1/pipelines/{name}`), **deploy it**
                (`POST /api/v1/pipelines/{name}/deploy`), then **read the operation**
                (`GET /api/v1/operations/{id}`) until its status is no longer `RUNNING`.
                The examples work as they stand against `weir sandbox`.

                Errors are RFC 9457 problem details with a stable `code`.
                """))
@SecurityScheme(
    name = "token",
    type = SecuritySchemeType.HTTP,
    scheme = "bearer",
    description =
        "An API token or an OIDC access token. Not needed while Weir has no authentication.")
class ApiDocument {}
