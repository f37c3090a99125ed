description: Counts JSON events by their event_name.

parameters:
  bootstrap_servers:
    type: string
    description: The Kafka brokers. The environment gives them.
  source_topic:
    type: string
    description: The topic with the events.
  sink_topic:
    type: string
    description: The topic for the counts.
  state_ttl:
    type: duration
    default: 7 d
    description: How long a count is kept after its last event.
  kafka_options:
    type: options
    default: {}
    description: More options for both topics, such as those of MSK IAM.
