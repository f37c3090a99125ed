package dev.weir.server.template;

import static java.util.Objects.requireNonNullElse;

import dev.weir.server.api.ErrorCode;
import dev.weir.server.api.Faults;
import dev.weir.server.api.Precondition;
import dev.weir.server.api.WeirException;
import dev.weir.server.database.Database;
import dev.weir.server.environment.WeirSettings;
import dev.weir.template.BundledTemplates;
import dev.weir.template.Rendered;
import dev.weir.template.Template;
import dev.weir.template.TemplateException;
import jakarta.validation.Validator;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.stereotype.Service;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** Finds templates by name, and keeps users' own. */
@Service
public class Templates {
  private final Map<String, Template> bundled = BundledTemplates.load();
  private final Database database;
  private final Validator validator;
  private final WeirSettings settings;
  private final ApplicationEventPublisher events;

  Templates(
      Database database,
      Validator validator,
      ApplicationEventPublisher events,
      WeirSettings settings) {
    this.settings = settings;
    this.database = database;

    this.validator = validator;
    this.events = events;
  }

  /** A user's template goes first, so that bundling one of its name later changes no pipeline. */
  public Optional<Template> find(String name) {
    return stored(name).or(() -> Optional.ofNullable(bundled.get(name)));
  }

  public SortedSet<String> names() {
    SortedSet<String> names = new TreeSet<>(bundled.keySet());
    database
        .sql("SELECT name FROM template")
        .query(
            row -> {
              names.add(row.getString(1));
            });
    return names;
  }

  Template get(String name) {
    return find(name).orElseThrow(() -> WeirException.notFound("template", name, names()));
  }

  Rendered render(
      String name, @Nullable String environment, @Nullable Map<String, Object> parameters) {
    Template template = get(name);
    Faults faults = new Faults();
    // Rendering needs no environment, so only one that was asked for must exist.
    Map<String, Object> fallbacks =
        settings
            .choose(environment, environment == null ? new Faults() : faults)
            .map(chosen -> settings.environment(chosen).parameterValues())
            .orElse(Map.of());
    try {
      Rendered rendered = template.render(requireNonNullElse(parameters, Map.of()), fallbacks);
      faults.throwIfAny("render " + name);
      return rendered;
    } catch (TemplateException e) {
      faults.addAll(e);
      throw faults.toException("render " + name);
    }
  }

  boolean isBundled(String name) {
    return bundled.containsKey(name) && stored(name).isEmpty();
  }

  /** The template, if it could be saved under that name. */
  public Template check(String name, TemplateBody body) {
    refuseBundled(name, "change");
    Faults faults = new Faults();
    faults.checkName("name", name);
    faults.validate(validator, body);
    faults.throwIfAny("save the template");
    try {
      return body.toTemplate();
    } catch (TemplateException e) {
      faults.addAll(e);
      throw faults.toException("save the template");
    }
  }

  /** Returns whether the template is new. */
  boolean save(String name, TemplateBody body, Precondition precondition) {
    String text = database.toJson(TemplateBody.of(check(name, body)));
    return database.saving(
        () -> {
          precondition.check(
              "the template " + name, stored(name).map(TemplateBody::of).map(this::entityTag));
          return database.sql("UPDATE template SET body = ? WHERE name = ?", text, name).update()
                  == 0
              && database
                      .sql("INSERT INTO template (name, body) VALUES (?, ?)", name, text)
                      .update()
                  == 1;
        });
  }

  String entityTag(TemplateBody body) {
    return Precondition.tagOf(
        JsonMapper.shared()
            .writer(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS)
            .writeValueAsString(body));
  }

  void delete(String name) {
    refuseBundled(name, "delete");
    int deleted =
        database.saving(
            () -> {
              events.publishEvent(new TemplateRemoval(name));
              return database.sql("DELETE FROM template WHERE name = ?", name).update();
            });
    if (deleted == 0) {
      throw WeirException.notFound("template", name, names());
    }
  }

  private Optional<Template> stored(String name) {
    return database
        .sql("SELECT body FROM template WHERE name = ?", name)
        .query((row, index) -> database.fromJson(row.getString(1), TemplateBody.class).toTemplate())
        .optional();
  }

  private void refuseBundled(String name, String verb) {
    if (isBundled(name)) {
      throw new WeirException(
          ErrorCode.TEMPLATE_IS_BUNDLED,
          "Cannot "
              + verb
              + " the template "
              + name
              + ": it is bundled. Save a copy under another name.");
    }
  }
}
