parameters:
  bootstrap_servers: broker:9092
  source_topic: events
  sink_topic: counts

cases:
  - name: events are counted by name, and so are those without one
    inputs:
      events:
        - payload: {event_name: landing}
        - payload: {event_name: page_view}
        - payload: {event_name: page_view}
        - payload: not JSON
    expect:
      sinks:
        counts:
          - {event_name: landing, total: 1}
          - {event_name: page_view, total: 2}
          - {event_name: unnamed, total: 1}
