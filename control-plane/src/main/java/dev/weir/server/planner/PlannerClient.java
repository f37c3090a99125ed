package dev.weir.server.planner;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.weir.planner.protocol.Plan;
import dev.weir.planner.protocol.PlanRequest;
import dev.weir.planner.protocol.PlannerException;
import dev.weir.planner.protocol.PlannerProcess;
import dev.weir.planner.protocol.Preview;
import dev.weir.planner.protocol.PreviewRequest;
import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.WeirException;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Service;

/**
 * Plans and previews scripts. Previews have a JVM of their own, so that they hold up no plan. A
 * planner that gives no answer is a {@link WeirException}.
 */
@Service
@EnableConfigurationProperties(PlannerSettings.class)
public class PlannerClient implements AutoCloseable {
  private static final int REMEMBERED = 16;
  private static final int MAX_REMEMBERED_METADATA = 1 << 20;

  /** About what it costs to start a new JVM in place of the one that is interrupted. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  // A waiting request holds one of the server's threads, and a preview holds its rows too.
  private static final int MAX_WAITING_PLANS = 32;
  private static final int MAX_WAITING_PREVIEWS = 4;

  private static final Duration PREVIEWER_IDLE = Duration.ofMinutes(10);

  private final PlannerProcess planner;
  private final PlannerProcess previewer;

  // A plan depends on its request alone, and a deploy asks for it before and after it begins.
  private final Map<PlanRequest, Plan> plans =
      Collections.synchronizedMap(
          new LinkedHashMap<>(REMEMBERED, 0.75f, true) {
            @Override
            protected boolean removeEldestEntry(Map.Entry<PlanRequest, Plan> eldest) {
              return size() > REMEMBERED;
            }
          });

  PlannerClient(PlannerSettings settings) {
    List<Path> classPath =
        Stream.of(settings.classPath().split(File.pathSeparator)).map(Path::of).toList();
    PlannerProcess.Settings jvm =
        new PlannerProcess.Settings(
            classPath, settings.timeout(), Math.toIntExact(settings.memory().toMegabytes()));
    planner = new PlannerProcess(jvm, new PlannerProcess.Sharing(MAX_WAITING_PLANS, PATIENCE));
    previewer = new PlannerProcess(jvm, new PlannerProcess.Sharing(MAX_WAITING_PREVIEWS, PATIENCE));
  }

  @EventListener(ApplicationReadyEvent.class)
  void warmUp() {
    planner.warmUp();
  }

  /** For a caller who only wants to know. */
  public Plan plan(PlanRequest request) {
    return remembered(request, planner::plan);
  }

  /** For a deploy, a start or a rollback, which go before those who only want to know. */
  public Plan planForOperation(PlanRequest request) {
    return remembered(request, planner::planUrgently);
  }

  public Preview preview(PreviewRequest request) {
    try {
      return ask(() -> previewer.preview(request));
    } finally {
      CompletableFuture.delayedExecutor(PREVIEWER_IDLE.toSeconds() + 1, TimeUnit.SECONDS)
          .execute(() -> previewer.stopIfIdleFor(PREVIEWER_IDLE));
    }
  }

  private Plan remembered(PlanRequest request, Function<PlanRequest, Plan> planner) {
    Plan plan = plans.get(request);
    if (plan == null) {
      plan = ask(() -> planner.apply(request));
      long metadata =
          request.lake().tables().stream()
              .mapToLong(table -> requireNonNullElse(table.metadata(), "").length())
              .sum();
      if (metadata <= MAX_REMEMBERED_METADATA) {
        plans.put(request, plan);
      }
    }
    return plan;
  }

  private static <T> T ask(Supplier<T> question) {
    try {
      return question.get();
    } catch (PlannerException e) {
      throw new WeirException(ErrorCode.PLANNER_FAILED, requireNonNull(e.getMessage()));
    }
  }

  @Override
  public void close() {
    planner.close();
    previewer.close();
  }
}
