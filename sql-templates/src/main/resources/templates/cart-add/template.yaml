description: >-
  Reads Maxwell's records of the cart table from Kafka. Each insert and each increase of a quantity
  goes to a topic, with the name of its source type from a MySQL dictionary. Messages that it cannot
  use go to a dead-letter topic.

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  source_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic with Maxwell's records.
  sink_topic:
    type: string
    pattern: *topic
    description: The topic for additions to carts.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages that cannot be used.
  source_database:
    type: string
    pattern: '.+'
    description: The database of the cart table, as Maxwell's records name it.
  cart_table:
    type: string
    pattern: '.+'
    default: cart_info
    description: The cart table, with id, user_id, sku_id, source_id, source_type and sku_num.
  mysql_url:
    type: string
    pattern: '(?!(?i).*password=)jdbc:mysql://[^\s@]+'
    description: The dictionary's database, as jdbc:mysql://host:3306/name, without a password.
  mysql_user:
    type: string
    pattern: '.+'
    description: A user who may read the dictionary.
  mysql_password:
    type: string
    pattern: '\$\{secret:[^}]+\}'
    description: That user's password, as a secret reference.
  dictionary_table:
    type: string
    pattern: '\w{1,64}'
    default: base_dic
    description: The dictionary, with dic_name and the unique dic_code.
  cache_rows:
    type: integer
    pattern: '[1-9][0-9]{0,8}'
    default: 1000
    description: How many codes each subtask remembers.
  cache_ttl:
    type: duration
    default: 10 min
    description: How long a name, or that there is none, is remembered. A change shows after this.
  delivery_guarantee:
    type: string
    pattern: at-least-once|exactly-once
    default: at-least-once
    description: With exactly-once, additions show at each checkpoint, and a crash repeats none.
  consumer_group:
    type: string
    pattern: '\S+'
    default: weir-cart-add
    description: The group to which offsets are reported, for lag monitoring.
  startup_mode:
    type: string
    pattern: earliest-offset|latest-offset|group-offsets
    default: earliest-offset
    description: Where to read from when no snapshot is restored. latest-offset skips what is there.
  kafka_options:
    type: options
    default: {}
    description: Further options for all three Kafka tables, such as those for MSK IAM.
