/** What callers ask the planner and what it answers. This package alone needs no Flink. */
