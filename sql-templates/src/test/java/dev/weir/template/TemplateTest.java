package dev.weir.template;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.weir.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class TemplateTest {
  private static Parameter required(String name, ParameterType type) {
    return new Parameter(name, type, "", null, null);
  }

  private static String render(String sql, ParameterType type, Object value) {
    return new Template("", sql, List.of(required("p", type)), Map.of())
        .render(Map.of("p", value), Map.of())
        .sql();
  }

  @Property(seed = "3", tries = 1000)
  void aValueStaysAValue(@ForAll("hostile") String value) {
    Template template =
        new Template(
            "",
            "SELECT '<${s}>' FROM ${n} /*+ OPTIONS('k' = '${s}') */, `${n}` WITH (${o}); END",
            List.of(
                required("s", ParameterType.STRING),
                required("n", ParameterType.IDENTIFIER),
                required("o", ParameterType.OPTIONS)),
            Map.of("key", "${s}"));
    String name = "n" + value.replace("\n", "");

    Rendered rendered =
        template.render(Map.of("s", value, "n", name, "o", Map.of(value, value)), Map.of());

    List<Statement> statements = Statement.split(rendered.sql());
    assertThat(statements).hasSize(2);
    Statement first = statements.get(0);
    assertThat(IntStream.range(0, first.size()).mapToObj(i -> first.get(i).value()))
        .containsExactly(
            "SELECT",
            "<" + value + ">",
            "FROM",
            name,
            "/*+",
            "OPTIONS",
            "(",
            "k",
            "=",
            value,
            ")",
            "*/",
            ",",
            name,
            "WITH",
            "(",
            value,
            "=",
            value,
            ")");
    assertThat(rendered.properties()).containsExactly(entry("key", value));
  }

  @Provide
  Arbitrary<String> hostile() {
    return Arbitraries.of(
            "'", "`", ";", "--", "${s}", "${", "$${", "*/", "\\", "$1", "\n", "a", "表")
        .list()
        .ofMaxSize(8)
        .map(parts -> String.join("", parts));
  }

  @Test
  void reportsEveryFaultAtOnce() {
    Template template =
        new Template(
            "",
            "SELECT '${topic}', ${size}, ${word}",
            List.of(
                required("topic", ParameterType.STRING),
                required("size", ParameterType.INTEGER),
                required("word", ParameterType.STRING)),
            Map.of());

    assertThatThrownBy(
            () -> template.render(Map.of("topik", "a", "size", 1.5, "word", "a; b"), Map.of()))
        .hasMessageContainingAll(
            "topik: is not a parameter of this template. Did you mean topic?",
            "topic: is required.",
            "size: must be a whole number.",
            "word: stands at line 1, column 29 outside quotes");
  }

  @Test
  void givenValuesGoBeforeFallbacksAndThoseBeforeDefaults() {
    List<Parameter> parameters =
        Stream.of("a", "b", "c")
            .map(name -> new Parameter(name, ParameterType.INTEGER, "", 3, null))
            .toList();
    Template template = new Template("", "${a} ${b} ${c}", parameters, Map.of());

    assertThat(template.render(Map.of("a", 1), Map.of("a", 2, "b", "2", "other", 0)).sql())
        .isEqualTo("1 2 3");
  }

  @Test
  void emptyOptionsTakeOneCommaWithThem() {
    assertThat(render("(a, ${p}) (${p}, b) (a, ${p}, b)", ParameterType.OPTIONS, Map.of()))
        .isEqualTo("(a ) ( b) (a , b)");
  }

  @Test
  void aNegativeNumberCannotStartAComment() {
    assertThat(render("1-${p}", ParameterType.INTEGER, -2)).isEqualTo("1- -2");
  }

  @Test
  void commentsAndEscapedPlaceholdersAreLeftAlone() {
    assertThat(render("-- ${x}\n'$${p}' raw_${p}", ParameterType.IDENTIFIER, "eu"))
        .isEqualTo("-- ${x}\n'${p}' raw_eu");
  }

  @Test
  void aTemplateThatContradictsItsManifestIsRefused() {
    List<Parameter> parameters =
        List.of(
            required("o", ParameterType.OPTIONS),
            new Parameter("ttl", ParameterType.DURATION, "", "soon", null));

    assertThatThrownBy(() -> new Template("", "'${o}'\n${tll}", parameters, Map.of("k", "${x}")))
        .hasMessageContainingAll(
            "ttl: has a default that must be a duration",
            "o: is used at line 1, column 1, but options must stand alone",
            "tll: is used at line 2, column 1 but not declared. Did you mean ttl?",
            "x: is used in the property k but not declared.");
  }

  @Test
  void clickEventsRendersAnotherAccountsCatalog() {
    Map<String, Object> values = new HashMap<>();
    Template template = BundledTemplates.load().get("click-events");
    template.parameters().stream()
        .filter(parameter -> parameter.defaultValue() == null)
        .forEach(parameter -> values.put(parameter.name(), parameter.name()));
    values.put("warehouse", "s3://lake");
    values.put("catalog_options", Map.of("glue.id", "012345678901"));

    Rendered rendered = template.render(values, Map.of());

    assertThat(rendered.sql()).contains("'glue.id' = '012345678901'").doesNotContain("${");
    assertThat(rendered.properties())
        .containsOnly(entry("ddb.table.name", "ddb_table"), entry("ddb.write.on-error", "strict"));
  }
}
