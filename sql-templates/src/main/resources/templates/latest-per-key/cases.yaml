parameters:
  bootstrap_servers: broker:9092
  dead_letter_topic: dead-letters
  source: events
  sink_topic: latest

cases:
  - name: events out of order end on the newest, and a tie on the later arrival
    inputs:
      messages:
        - payload: {arrival: 1, user_id: u1, action: view, product_id: p1, event_time: 2026-03-01T09:00:00Z}
        - payload: {arrival: 2, user_id: u1, action: buy, product_id: p1, event_time: 2026-03-01T09:10:00Z}
        - payload: {arrival: 3, user_id: u1, action: cart, product_id: p1, event_time: 2026-03-01T09:05:00Z}
        - payload: {arrival: 4, user_id: u2, action: view, product_id: p2, event_time: 1772355600000}
        - payload: {arrival: 5, user_id: u2, action: cart, product_id: p2, event_time: 2026-03-01T17:00:00+08:00}
        - {source_partition: 2, source_offset: 40, payload: {arrival: 6, event_time: 2026-03-01T09:20:00Z}}
    expect:
      retractChangelogs:
        latest:
          - {$kind: +I, user_id: u1, action: view}
          - {$kind: -U, user_id: u1, action: view}
          - {$kind: +U, user_id: u1, action: buy}
          - {$kind: +I, user_id: u2, action: view}
          - {$kind: -U, user_id: u2, action: view}
          - {$kind: +U, user_id: u2, action: cart}
      sinks:
        latest: &newest
          - {arrival: 2, user_id: u1, action: buy, product_id: p1, event_time: 2026-03-01T09:10:00Z}
          - {arrival: 5, user_id: u2, action: cart, product_id: p2, event_time: 2026-03-01T09:00:00Z}
        dead_letters:
          - headers: {reason: user_id is missing, source_topic: events, source_partition: 2, source_offset: 40}

  - name: a spreadsheet's CSV in mini-batches gives the same, and its bad rows are dead letters
    parameters: {source_kind: file, source: s3://data/events.csv, mini_batch: true}
    inputs:
      records: [{$file: events.csv}]
    expect:
      sinks:
        latest: *newest
        dead_letters:
          - payload: 6;u1;return;p1;02/03/2026 09:00
            headers:
              reason: 'event_time is not a time in the time_format auto: 02/03/2026 09:00'
              source_file: s3://data/events.csv
              source_line: 10
          - payload: 7;u2;p2;2026-03-01 09:30:00
