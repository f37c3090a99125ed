package dev.weir.server.pipeline;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.Faults;
import dev.weir.server.api.WeirException;
import dev.weir.server.environment.WeirSettings;
import dev.weir.server.managedflink.Application;
import dev.weir.server.template.TemplateRemoval;
import dev.weir.template.Rendered;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Optional;
import org.springframework.context.event.EventListener;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Service;
import org.springframework.transaction.support.TransactionTemplate;
import tools.jackson.databind.json.JsonMapper;

/** Keeps pipelines and their revisions. */
@Service
public class Pipelines {
  /** A pipeline, by its newest revision. */
  public record Summary(String name, Revision latest) {}

  private static final String LATEST =
      "SELECT * FROM revision r WHERE number = (SELECT MAX(number) FROM revision WHERE pipeline = r.pipeline)";

  private final JdbcClient database;
  private final TransactionTemplate transactions;
  private final JsonMapper json;
  private final Resolver resolver;
  private final WeirSettings settings;

  Pipelines(
      JdbcClient database,
      TransactionTemplate transactions,
      JsonMapper json,
      Resolver resolver,
      WeirSettings settings) {
    this.database = database;
    this.transactions = transactions;
    this.json = json;
    this.resolver = resolver;
    this.settings = settings;
  }

  /** Saves a new revision, unless the spec and what it renders to equal the newest one. */
  public synchronized Revision save(String name, PipelineSpec spec) {
    Resolved resolved = resolver.resolve(name, spec);
    Optional<Revision> latest = findLatest(name);
    if (latest.isPresent()) {
      Revision old = latest.get();
      if (old.spec().equals(spec) && old.resolved().equals(resolved)) {
        return old;
      }
      if (!old.resolved().environment().equals(resolved.environment())) {
        Faults faults = new Faults();
        faults.add(
            "environment",
            "must stay "
                + old.resolved().environment()
                + ", where the application and its snapshots are. Use a new pipeline for another.");
        throw faults.toException("save the pipeline");
      }
    }
    int number = latest.map(Revision::revision).orElse(0) + 1;
    transactions.executeWithoutResult(
        transaction -> {
          if (number == 1) {
            database
                .sql("INSERT INTO pipeline (name, job_state) VALUES (?, 'NONE')")
                .param(name)
                .update();
          }
          database
              .sql(
                  "INSERT INTO revision (pipeline, number, created_at, spec, resolved) VALUES (?, ?, CURRENT_TIMESTAMP, ?, ?)")
              .params(
                  name, number, json.writeValueAsString(spec), json.writeValueAsString(resolved))
              .update();
        });
    return revision(name, number);
  }

  /** Renders the newest spec again. A template or environment that changed gives a new revision. */
  public synchronized Revision refresh(String name) {
    return save(name, latest(name).spec());
  }

  /** What {@link #refresh} would give, without saving it. */
  public Revision draft(String name) {
    Revision latest = latest(name);
    Resolved resolved = resolver.resolve(name, latest.spec());
    return resolved.equals(latest.resolved())
        ? latest
        : new Revision(latest.revision() + 1, Instant.now(), latest.spec(), resolved);
  }

  /** Leads from a place in the revision's script to its place in the template. */
  public Optional<Rendered> rendering(Revision revision) {
    return resolver.rendering(revision);
  }

  public Optional<Revision> findLatest(String name) {
    return database
        .sql(LATEST + " AND pipeline = ?")
        .param(name)
        .query(this::toRevision)
        .optional();
  }

  public Revision latest(String name) {
    return findLatest(name)
        .orElseThrow(
            () ->
                WeirException.notFound(
                    "pipeline", name, all().stream().map(Summary::name).toList()));
  }

  public Optional<Revision> findRevision(String name, int number) {
    return database
        .sql("SELECT * FROM revision WHERE pipeline = ? AND number = ?")
        .params(name, number)
        .query(this::toRevision)
        .optional();
  }

  public Revision revision(String name, int number) {
    return findRevision(name, number)
        .orElseThrow(
            () ->
                new WeirException(
                    ErrorCode.NOT_FOUND,
                    name
                        + " has no revision "
                        + number
                        + ". Its newest is "
                        + latest(name).revision()
                        + "."));
  }

  /** The newest first. */
  public List<Revision> revisions(String name) {
    latest(name);
    return database
        .sql("SELECT * FROM revision WHERE pipeline = ? ORDER BY number DESC")
        .param(name)
        .query(this::toRevision)
        .list();
  }

  public List<Summary> all() {
    return database
        .sql(LATEST + " ORDER BY pipeline")
        .query((row, index) -> new Summary(row.getString("pipeline"), toRevision(row, index)))
        .list();
  }

  /** The pipeline's application has the pipeline's name. */
  public Application.Ref application(String name) {
    return new Application.Ref(
        settings.environment(latest(name).resolved().environment()).region(), name);
  }

  public JobState jobState(String name) {
    return database
        .sql("SELECT job_state FROM pipeline WHERE name = ?")
        .param(name)
        .query((row, index) -> JobState.valueOf(row.getString(1)))
        .single();
  }

  public void setJobState(String name, JobState state) {
    database
        .sql("UPDATE pipeline SET job_state = ? WHERE name = ?")
        .params(state.name(), name)
        .update();
  }

  /** Forgets the pipeline with its revisions and operations. */
  public synchronized void delete(String name) {
    database.sql("DELETE FROM pipeline WHERE name = ?").param(name).update();
  }

  @EventListener
  void keepTemplatesInUse(TemplateRemoval removal) {
    List<String> users =
        all().stream()
            .filter(pipeline -> pipeline.latest().spec().template().equals(removal.name()))
            .map(Summary::name)
            .toList();
    if (!users.isEmpty()) {
      throw new WeirException(
          ErrorCode.TEMPLATE_IN_USE,
          "Cannot delete the template " + removal.name() + ": the pipelines " + users + " use it.");
    }
  }

  private Revision toRevision(ResultSet row, int index) throws SQLException {
    return new Revision(
        row.getInt("number"),
        row.getObject("created_at", OffsetDateTime.class).toInstant(),
        json.readValue(row.getString("spec"), PipelineSpec.class),
        json.readValue(row.getString("resolved"), Resolved.class));
  }
}
