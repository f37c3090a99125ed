parameters:
  bootstrap_servers: broker:9092
  dead_letter_topic: dead-letters
  source_topic: logs
  start_topic: starts
  page_topic: pages
  display_topic: displays
  action_topic: actions
  error_topic: errors
  transactional_id_prefix: log-split
  time_zone: Asia/Shanghai

cases:
  - name: each part reaches its topic, is_new ends at local midnight, and bad logs are dead letters
    inputs:
      messages:
        # 23:59:59.999 in Shanghai, and then the next millisecond. In UTC both are on one day.
        - payload: &first {common: {mid: m1, is_new: '1'}, start: {entry: icon}, ts: 1772380799999}
        - payload:
            common: {mid: m1, is_new: '1'}
            page: {page_id: home, during_time: 1500}
            displays: [{item: 1}, {item: 2}]
            actions: [{action_id: cart}]
            err: {error_code: 7}
            ts: 1772380800000
        # Out of order, and from the first day.
        - payload: {common: {mid: m1, is_new: '1'}, page: {page_id: intro}, displays: [], ts: 1772380700000}
        # Older than the job, and then its cache is cleared.
        - payload: &old {common: {mid: m2, is_new: '0'}, start: {entry: icon}, ts: 1772380000000}
        - payload: {common: {mid: m2, is_new: '1'}, start: {entry: notice}, ts: 1772380001000}
        - {source_partition: 1, source_offset: 5, payload: '{"common": {"mid"'}
        - payload: &odd {common: {mid: m3}, page: {}, displays: {item: 1}, ts: 1772380000000}
        - payload: &bare {common: {mid: m3}, actions: [], ts: 1772380000000}
    expect:
      sinks:
        starts:
          - {device: m1, log: *first}
          - {device: m2, log: *old}
          - log: {common: {mid: m2, is_new: '0'}, start: {entry: notice}, ts: 1772380001000}
        pages:
          - log: {common: &m1 {mid: m1, is_new: '0'}, page: &home {page_id: home, during_time: 1500}, ts: 1772380800000}
          - log: {common: {mid: m1, is_new: '1'}, page: {page_id: intro}, ts: 1772380700000}
        displays:
          - log: {common: *m1, page: *home, ts: 1772380800000, display: {item: 1}}
          - log: {common: *m1, page: *home, ts: 1772380800000, display: {item: 2}}
        actions:
          - log: {common: *m1, page: *home, ts: 1772380800000, action: {action_id: cart}}
        errors:
          - log:
              common: *m1
              page: *home
              displays: [{item: 1}, {item: 2}]
              actions: [{action_id: cart}]
              err: {error_code: 7}
              ts: 1772380800000
        dead_letters:
          - payload: '{"common": {"mid"'
            headers: {reason: the message is not valid JSON at character 17, source_topic: logs, source_partition: 1, source_offset: 5}
          - payload: *odd
          - payload: *bare
