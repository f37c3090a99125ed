package com.mysql.jdbc;

/** Weir's own class, under the older name that Flink's JDBC connector asks for. */
public final class Driver extends com.mysql.cj.jdbc.Driver {}
