parameters:
  bootstrap_servers: broker:9092
  dead_letter_topic: dead-letters
  fact_topic: orders
  version_topic: rates
  sink_topic: joined
  fact_key_field: currency
  version_key_field: currency

cases:
  - name: a fact gets the version of its own time, in whatever order the versions arrive
    inputs:
      version_messages:
        - payload: &nine {currency: EUR, rate: 1.1, event_time: 2026-03-01T09:00:00Z}
        - payload: &eleven {currency: EUR, rate: 1.3, event_time: 2026-03-01T11:00:00Z}
        - payload: &ten {currency: EUR, rate: 1.2, event_time: 2026-03-01T10:00:00Z}
        - {message_key: EUR, payload: null, sent_at: 2026-03-01T12:00:00Z}
        - payload: {currency: EUR, rate: 9}
      fact_messages:
        - payload: {currency: EUR, event_time: 2026-03-01T08:59:59Z}
        - payload: {currency: EUR, event_time: 2026-03-01T09:59:59.999Z}
        - payload: {currency: EUR, event_time: 2026-03-01T10:00:00Z}
        - payload: {currency: EUR, event_time: 2026-03-01T11:30:00Z}
        - payload: {currency: EUR, event_time: 2026-03-01T12:30:00Z}
        - payload: {currency: XXX, event_time: 2026-03-01T09:30:00Z}
        - payload: {event_time: 2026-03-01T12:30:00Z}
    expect:
      sinks:
        joined:
          - {fact_time: 2026-03-01T08:59:59Z, version_row: null, late: false}
          - {fact_time: 2026-03-01T09:59:59.999Z, version_row: *nine}
          - {fact_time: 2026-03-01T10:00:00Z, version_row: *ten, version_time: 2026-03-01T10:00:00Z}
          - {fact_time: 2026-03-01T11:30:00Z, version_row: *eleven}
          - {fact_time: 2026-03-01T12:30:00Z, version_row: null, version_time: 2026-03-01T12:00:00Z}
          - {join_key: XXX, version_row: null, late: true}
        dead_letters:
          - payload: {currency: EUR, rate: 9}
          - payload: {event_time: 2026-03-01T12:30:00Z}
