parameters:
  bootstrap_servers: broker:9092
  dead_letter_topic: dead-letters
  source_topic: views
  sink_topic: top-items
  window_size: 10
  window_slide: 10
  top_n: 2

cases:
  - name: a tie goes to the lesser id, and a row is late only once its window has closed
    inputs:
      messages:
        - payload: {item_id: c, event_time: 2026-03-01T09:00:00Z}
        - payload: {item_id: b, event_time: 2026-03-01T09:01:00Z}
        - payload: {item_id: z, event_time: 2026-03-01T09:09:59.999Z}
        - {sent_at: 2026-03-01T09:10:00Z, payload: {item_id: x, event_time: 2099-01-01T00:00:00Z}}
        - payload: {item_id: a, event_time: 2026-03-01T09:10:59.998Z}
        - payload: {item_id: z, event_time: 2026-03-01T09:02:00Z}
        - payload: {item_id: a, event_time: 2026-03-01T09:10:59.999Z}
        - {source_partition: 1, source_offset: 7, payload: {item_id: c, event_time: 2026-03-01T09:09:00Z}}
    expect:
      sinks:
        top_items:
          - {window_start: 2026-03-01 09:00:00, window_end: 2026-03-01 09:10:00, item_rank: 1, item_id: z, item_count: 2}
          - {window_start: 2026-03-01 09:00:00, item_rank: 2, item_id: b, item_count: 1}
          - {window_start: 2026-03-01 09:10:00, item_rank: 1, item_id: a, item_count: 2}
        dead_letters:
          - payload: {item_id: x, event_time: 2099-01-01T00:00:00Z}
          - headers:
              reason: 'the message is late: its first window has closed'
              source_topic: views
              source_partition: 1
              source_offset: 7

  - name: in hopping windows a row counts in each, or if it is late in none
    parameters: {window_slide: 5}
    inputs:
      messages:
        - payload: {item_id: a, event_time: 2026-03-01T09:01:00Z}
        - payload: {item_id: b, event_time: 2026-03-01T09:07:00Z}
        - payload: {item_id: b, event_time: 2026-03-01T09:04:00Z}
    expect:
      sinks:
        top_items:
          - {window_start: 2026-03-01 08:55:00, window_end: 2026-03-01 09:05:00, item_rank: 1, item_id: a}
          - {window_start: 2026-03-01 09:00:00, item_rank: 1, item_id: a, item_count: 1}
          - {window_start: 2026-03-01 09:00:00, item_rank: 2, item_id: b, item_count: 1}
          - {window_start: 2026-03-01 09:05:00, item_rank: 1, item_id: b, item_count: 1}
        dead_letters:
          - payload: {item_id: b, event_time: 2026-03-01T09:04:00Z}
