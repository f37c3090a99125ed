package dev.weir.runtime.script;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.secret.Redactor;
import dev.weir.sql.SecretReferences;
import dev.weir.sql.SqlException;
import dev.weir.sql.Statement;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.internal.TableEnvironmentImpl;
import org.apache.flink.table.catalog.CatalogDescriptor;
import org.apache.flink.table.catalog.ResolvedCatalogTable;
import org.apache.flink.table.operations.ddl.CreateCatalogOperation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.apache.ApacheHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.secretsmanager.SecretsManagerClient;

/**
 * Shows secrets only to the connector or catalog whose option refers to them. The script and its
 * tables keep the references, so no secret gets into a plan, an operator's description or an id.
 */
public final class Secrets implements PlanningContext {
  private final String region;
  private final Map<String, String> fetched = new HashMap<>();
  private final Set<String> shown = new HashSet<>();

  private Secrets(String region) {
    this.region = region;
  }

  /** The context of a real job. A secret that is not named by its ARN is in the job's region. */
  public static PlanningContext of(Script script, OperatorConfig config) {
    return script.statements().stream()
            .anyMatch(statement -> SecretReferences.areIn(statement.text()))
        ? new Secrets(JobSettings.regionOf(config))
        : PlanningContext.REAL;
  }

  /** Knows the secrets that planning a job in this context has resolved. */
  public static Redactor redactorOf(PlanningContext context) {
    return context instanceof Secrets ? new Redactor(((Secrets) context).shown) : Redactor.NONE;
  }

  @Override
  public ResolvedCatalogTable resolve(TableEnvironment tables, ResolvedCatalogTable table) {
    return table.copy(resolved(table.getOptions()));
  }

  @Override
  public boolean intercept(TableEnvironment tables, Statement statement) {
    if (!statement.startsWith("CREATE", "CATALOG") || !SecretReferences.areIn(statement.text())) {
      return false;
    }
    CreateCatalogOperation create =
        (CreateCatalogOperation)
            ((TableEnvironmentImpl) tables).getParser().parse(statement.text()).get(0);
    String name = create.getCatalogName();
    if (!create.isIgnoreIfExists() || tables.getCatalog(name).isEmpty()) {
      tables.createCatalog(
          name,
          CatalogDescriptor.of(name, Configuration.fromMap(resolved(create.getProperties()))));
    }
    return true;
  }

  @Override
  public String redact(String message) {
    return new Redactor(shown).redact(message);
  }

  private Map<String, String> resolved(Map<String, String> options) {
    Map<String, String> resolved = new HashMap<>(options);
    resolved.replaceAll((option, value) -> SecretReferences.replace(value, this::valueOf));
    return resolved;
  }

  private String valueOf(String id, Optional<String> key) {
    String secret = fetched.computeIfAbsent(id, this::fetch);
    String value = key.map(name -> member(id, secret, name)).orElse(secret);
    if (!value.isBlank()) {
      shown.add(value.strip());
    }
    return value;
  }

  private static String member(String id, String secret, String key) {
    try {
      JsonNode member = new ObjectMapper().readTree(secret).path(key);
      if (!member.isValueNode() || member.isNull()) {
        throw new SqlException("the secret " + id + " has no value under the key " + key + ".");
      }
      return member.asText();
    } catch (JsonProcessingException e) {
      // Its message quotes the text.
      throw new SqlException("the secret " + id + " is not JSON, so it has no key " + key + ".");
    }
  }

  private String fetch(String id) {
    String[] arn = id.split(":");
    try (SecretsManagerClient client =
        SecretsManagerClient.builder()
            .region(Region.of(id.startsWith("arn:") && arn.length > 3 ? arn[3] : region))
            .httpClientBuilder(ApacheHttpClient.builder())
            .build()) {
      return Optional.ofNullable(client.getSecretValue(get -> get.secretId(id)).secretString())
          .orElseThrow(
              () -> new SqlException("the secret " + id + " is binary, and an option needs text."));
    } catch (SdkException e) {
      throw new SqlException("cannot read the secret " + id + ": " + e.getMessage());
    }
  }
}
