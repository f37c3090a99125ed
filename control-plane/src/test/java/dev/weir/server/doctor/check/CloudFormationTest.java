package dev.weir.server.doctor.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Map.entry;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/**
 * Holds the statements in the CloudFormation template equal to the policies, and writes them anew
 * on request.
 */
class CloudFormationTest {
  private static final Path DOCS = Path.of("../docs");
  private static final Path TEMPLATE = DOCS.resolve("cloudformation.yaml");
  private static final Pattern GENERATED =
      Pattern.compile("(?s)( *)(# Generated from (\\S+)\n).*?( *# End of)");

  /** The policies' example names, and what takes their place. They are applied in this order. */
  private static final List<Map.Entry<String, String>> NAMES =
      List.of(
          entry("arn:aws:iam::111122223333:role/weir-job", "${JobRole.Arn}"),
          entry("arn:aws:iam::111122223333:role/weir", "${WeirRole.Arn}"),
          entry("arn:aws:s3:::weir-artifacts", "${Artifacts.Arn}"),
          entry("arn:aws:", "arn:${AWS::Partition}:"),
          entry("us-west-2", "${AWS::Region}"),
          entry("111122223333", "${AWS::AccountId}"),
          entry("444455556666", "${Account}"),
          entry("application/", "application/${ApplicationPrefix}"),
          entry("log-group:weir", "log-group:${LogGroup}"),
          entry("log-stream:jobs", "log-stream:${LogStream}"),
          entry("table/clicks", "table/${ClickTable}"),
          entry("table/GameMailbox?", "table/${SourceTables}"),
          entry("table/GameMailboxMerged", "table/${TargetTables}"),
          entry("table/dim_", "table/${DimensionTablePrefix}"),
          entry(":::inputs/*", ":::${InputFiles}"),
          entry("secret:weir/", "secret:${SecretPrefix}"),
          entry("/events/", "/${KafkaCluster}/"),
          entry("/raw-events", "/${KafkaReadTopics}"),
          entry("/processed-events", "/${KafkaWriteTopics}"),
          entry("/dead-letters", "/${KafkaWriteTopics}"),
          entry("/*/weir-", "/*/${KafkaIdPrefix}"),
          entry("/analytics", "/${LakeDatabase}"),
          entry(":::lake/warehouse/", ":::${LakeBucket}/${LakePrefix}"),
          entry(":::lake", ":::${LakeBucket}"));

  /** By a pattern of the Sids in the job's policy. Those that every job needs have none. */
  private static final Map<String, String> CONDITIONS =
      Map.ofEntries(
          entry("Code|FindLogs|Logs", ""),
          entry("Vpc", "HasVpc"),
          entry("ClickTable", "HasClickTable"),
          entry("SourceTables|SourceStreams", "HasSourceTables"),
          entry("TargetTables", "HasTargetTables"),
          entry("DimensionTables", "HasDimensions"),
          entry("DropDimensionTables", "DropsDimensions"),
          entry("InputFiles", "HasInputFiles"),
          entry("Secrets", "HasSecrets"),
          entry("Kafka.*", "HasKafka"),
          entry("Catalog|CreateDatabase|Warehouse.*|Lake.*", "HasLake"));

  @Test
  void theTemplateHasThePoliciesStatements() throws IOException {
    String template = Files.readString(TEMPLATE);
    String wanted =
        GENERATED
            .matcher(template)
            .replaceAll(
                part ->
                    Matcher.quoteReplacement(
                        part.group(1)
                            + part.group(2)
                            + statementsOf(part.group(3)).indent(part.group(1).length())
                            + part.group(4)));
    if (Boolean.getBoolean("weir.cloudformation.write")) {
      Files.writeString(TEMPLATE, wanted);
    }

    assertThat(Files.readString(TEMPLATE).equals(wanted))
        .as(
            "docs/cloudformation.yaml follows docs/iam. Run this test with -Dweir.cloudformation.write=true to write it anew")
        .isTrue();
    try (Stream<Path> policies = Files.list(DOCS.resolve("iam"))) {
      assertThat(policies)
          .allMatch(file -> wanted.contains("# Generated from iam/" + file.getFileName()));
    }
  }

  @Test
  @Tag("long")
  void cfnLintFindsNothing() throws Exception {
    Process lint =
        new ProcessBuilder(
                "cfn-lint",
                "--regions",
                "us-east-1,eu-central-1,cn-north-1",
                "--template",
                TEMPLATE.toString())
            .redirectErrorStream(true)
            .start();
    String said = new String(lint.getInputStream().readAllBytes(), UTF_8);

    assertThat(lint.waitFor()).as(said).isZero();
  }

  private static String statementsOf(String file) {
    StringBuilder yaml = new StringBuilder();
    try {
      for (JsonNode statement :
          PolicyDocument.parse(Files.readString(DOCS.resolve(file))).statements()) {
        String sid = PolicyDocument.sid(statement);
        String condition =
            file.endsWith("job-policy.json") || sid.startsWith("Lake") ? conditionOf(sid) : "";
        String item = item(block(statement));
        yaml.append(
            condition.isEmpty()
                ? item
                : item("!If\n- " + condition + "\n" + item + "- !Ref AWS::NoValue\n"));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return yaml.toString();
  }

  private static String conditionOf(String sid) {
    return CONDITIONS.entrySet().stream()
        .filter(each -> sid.matches(each.getKey()))
        .map(Map.Entry::getValue)
        .findAny()
        .orElseThrow(
            () ->
                new AssertionError(
                    "Say in CONDITIONS when the template gives a job the statement " + sid));
  }

  private static String item(String content) {
    return "- " + content.indent(2).substring(2);
  }

  private static String block(JsonNode node) {
    if (node.isArray()) {
      return node.valueStream()
          .map(each -> item(scalar(each.asString())))
          .distinct()
          .collect(joining());
    }
    return node.propertyStream()
        .map(
            field ->
                field.getKey()
                    + (field.getValue().isString()
                        ? ": " + scalar(field.getValue().asString()) + "\n"
                        : ":\n" + block(field.getValue()).indent(2)))
        .collect(joining());
  }

  private static String scalar(String example) {
    String text = example;
    for (Map.Entry<String, String> name : NAMES) {
      text = text.replace(name.getKey(), name.getValue());
    }
    if (text.contains("${Account}")) {
      return "!Sub\n- "
          + text
          + "\n- Account: !If [HasLakeAccount, !Ref LakeAccount, !Ref \"AWS::AccountId\"]";
    }
    if (text.matches("\\$\\{[^}]+}")) {
      return (text.contains(".") ? "!GetAtt " : "!Ref ") + text.substring(2, text.length() - 1);
    }
    return text.contains("${") ? "!Sub " + text : text.equals("*") ? "\"*\"" : text;
  }
}
