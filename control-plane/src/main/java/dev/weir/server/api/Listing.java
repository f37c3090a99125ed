package dev.weir.server.api;

import java.util.List;

/** A list's answer. It is an object, so that fields can be added beside the items. */
public record Listing<T>(List<T> items) {}
