package dev.weir.server.planner;

import static java.util.Objects.requireNonNull;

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
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Service;
import org.springframework.util.ConcurrentLruCache;

/** Plans and previews scripts. A planner that gives no answer is a {@link WeirException}. */
@Service
@EnableConfigurationProperties(PlannerSettings.class)
public class Planning implements AutoCloseable {
  private static final int REMEMBERED = 16;

  private final PlannerProcess planner;

  // A plan depends on its request alone, and a deploy asks for it before and after it begins.
  private final ConcurrentLruCache<PlanRequest, Plan> plans;

  Planning(PlannerSettings settings) {
    List<Path> classPath =
        Stream.of(settings.classPath().split(File.pathSeparator)).map(Path::of).toList();
    planner =
        new PlannerProcess(
            new PlannerProcess.Settings(
                classPath, settings.timeout(), Math.toIntExact(settings.memory().toMegabytes())));
    plans = new ConcurrentLruCache<>(REMEMBERED, planner::plan);
  }

  @EventListener(ApplicationReadyEvent.class)
  void warmUp() {
    planner.warmUp();
  }

  public Plan plan(PlanRequest request) {
    return ask(() -> plans.get(request));
  }

  public Preview preview(PreviewRequest request) {
    return ask(() -> planner.preview(request));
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
  }
}
