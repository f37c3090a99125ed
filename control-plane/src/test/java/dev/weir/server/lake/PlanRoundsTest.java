package dev.weir.server.lake;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.planner.protocol.Finding;
import dev.weir.planner.protocol.Lake;
import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PlanRoundsTest {
  private final List<Lake> asked = new ArrayList<>();

  private static List<Lake.Address> addresses(String... names) {
    return Stream.of(names).map(name -> new Lake.Address(null, null, "d", name)).toList();
  }

  private static TableReading read(Lake.Address address) {
    return address.name().equals("denied")
        ? new TableReading.Unseen("it is denied.")
        : new TableReading.Seen(
            new Lake.Table(address, address.name().equals("missing") ? null : "{}", 0, 0));
  }

  private static Plan firstStart(String... tables) {
    Plan.Recommendation go = new Plan.Recommendation(null, false, "");
    return new Plan(
        true,
        Plan.Verdict.NEW,
        "",
        go,
        List.of(),
        List.of(),
        List.of(),
        addresses(tables),
        List.of(),
        null,
        null,
        null,
        "",
        "",
        null);
  }

  private Plan run(Function<Lake, Plan> planner, String... expected) {
    Function<PlanRequest, Plan> recording =
        request -> {
          asked.add(request.lake());
          return planner.apply(request.lake());
        };
    return new PlanRounds(
            PlanRequest.of("").with(new Lake(List.of(), 7L, true)), recording, PlanRoundsTest::read)
        .run(addresses(expected));
  }

  @Test
  void anInvalidPlanIsAskedAgainWhileItNamesNewTables() {
    Plan plan =
        run(
            lake ->
                switch (lake.tables().size()) {
                  case 0 -> Plan.invalid(List.of(), addresses("a"));
                  case 1 -> Plan.invalid(List.of(), addresses("a", "b"));
                  default -> firstStart("a", "b");
                });

    assertThat(plan.valid()).isTrue();
    assertThat(asked).hasSize(3).allMatch(lake -> lake.rollback() && lake.snapshotMillis() == 7);
  }

  @Test
  void oneRoundIsEnoughForTablesThatAreExpectedOrDenied() {
    assertThat(run(lake -> firstStart("a"), "a", "denied").findings()).isEmpty();
    Plan denied = run(lake -> firstStart("denied"));

    assertThat(asked).map(lake -> lake.tables().size()).containsExactly(1, 0);
    assertThat(denied.findings())
        .containsExactly(
            Finding.warning(
                "table_not_compared",
                null,
                "The real Iceberg table d.denied was not compared with the script: it is denied."));
  }

  @Test
  void thePlannerIsToldThatATableIsMissing() {
    run(lake -> Plan.invalid(List.of(), addresses("missing")));

    assertThat(asked).map(lake -> lake.tables().size()).containsExactly(0, 1);
  }

  @Test
  void theRoundsEndAndWhatIsLeftIsNamed() {
    Plan plan =
        run(
            lake ->
                firstStart(
                    IntStream.rangeClosed(0, lake.tables().size())
                        .mapToObj(at -> "t" + at)
                        .toArray(String[]::new)));

    assertThat(asked).hasSize(PlanRounds.MAX_ROUNDS);
    assertThat(plan.findings()).singleElement().asString().contains("d.t7 was not compared");
  }
}
