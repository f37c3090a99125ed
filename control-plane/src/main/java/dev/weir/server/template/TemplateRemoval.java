package dev.weir.server.template;

/** Published before a template is deleted. A listener that needs the template throws. */
public record TemplateRemoval(String name) {}
