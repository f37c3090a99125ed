parameters:
  bootstrap_servers: broker:9092
  dead_letter_topic: dead-letters
  left_topic: orders
  right_topic: payments
  sink_topic: joined
  right_key_field: order_id

cases:
  - name: left first is padded and later replaced, and right alone gives nothing
    inputs:
      - left_messages:
          - payload: {id: o1}
      - right_messages:
          - payload: {order_id: o1, paid: 5}
          - payload: {order_id: o2, paid: 7}
          - payload: {order_id: o2, paid: 8}
          - payload: {order_id: alone, paid: 9}
          - {source_partition: 0, source_offset: 4, payload: {paid: 1}}
      - left_messages:
          - payload: {id: o2}
          - payload: '{"id": "cut'
    expect:
      changelogs:
        joined:
          - {$kind: +I, left_id: o1, left_row: {id: o1}, right_row: null}
          - {$kind: -D, left_id: o1, right_row: null}
          - {$kind: +I, left_id: o1, right_row: {order_id: o1, paid: 5}}
          - {$kind: +I, left_id: o2, right_row: {order_id: o2, paid: 8}}
      sinks:
        dead_letters:
          - headers: {reason: order_id is missing, source_topic: payments, source_partition: 0, source_offset: 4}
          - payload: '{"id": "cut'
