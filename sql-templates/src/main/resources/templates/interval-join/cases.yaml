parameters:
  bootstrap_servers: broker:9092
  dead_letter_topic: dead-letters
  left_topic: orders
  right_topic: payments
  sink_topic: joined
  before_seconds: 5
  after_seconds: 1800

cases:
  - name: both edges are inside, and a row outside them or late is kept without a partner
    inputs:
      - left_messages:
          - payload: {id: o1, event_time: 2026-03-01T09:00:00Z}
      - right_messages:
          - {sent_at: 2026-03-01T09:00:00Z, payload: {id: o1, event_time: 2099-01-01T00:00:00Z}}
          - payload: {id: o1, event_time: 2026-03-01T08:59:54.999Z}
          - payload: {id: o1, event_time: 2026-03-01T08:59:55Z}
          - payload: {id: o1, event_time: 2026-03-01T09:30:00Z}
          - payload: {id: o1, event_time: 2026-03-01T09:30:00.001Z}
      - left_messages:
          - payload: {id: o2, event_time: 2026-03-01T08:00:00Z}
          - payload: {id: o3, event_time: soon}
    expect:
      sinks:
        joined:
          - {join_key: o1, left_time: null, right_time: 2026-03-01T08:59:54.999Z, late: false}
          - {join_key: o1, left_time: 2026-03-01T09:00:00Z, right_time: 2026-03-01T08:59:55Z, late: false}
          - {join_key: o1, left_time: 2026-03-01T09:00:00Z, right_time: 2026-03-01T09:30:00Z, late: false}
          - {join_key: o1, left_time: null, right_time: 2026-03-01T09:30:00.001Z, late: false}
          - {join_key: o2, left_row: {id: o2, event_time: 2026-03-01T08:00:00Z}, right_row: null, late: true}
        dead_letters:
          - payload: {id: o1, event_time: 2099-01-01T00:00:00Z}
          - payload: {id: o3, event_time: soon}
