description: >-
  Routes Maxwell's records from Kafka into dimension tables in MySQL, DynamoDB or Phoenix, by the
  rules in a MySQL table. Rules take effect while the job runs. Messages and rules that it cannot use
  go to a dead-letter topic.

parameters:
  bootstrap_servers:
    type: string
    pattern: '\S+'
    description: The Kafka brokers, as host:port,host:port.
  source_topic:
    type: string
    pattern: &topic '[A-Za-z0-9._-]{1,249}'
    description: The topic with Maxwell's records.
  dead_letter_topic:
    type: string
    pattern: *topic
    description: The topic for messages and rules that cannot be used.
  source_database:
    type: string
    pattern: '.+'
    description: The database of the source tables, as Maxwell's records name it.
  config_host:
    type: string
    pattern: '[A-Za-z0-9._-]+'
    description: The MySQL server with the configuration table. It needs a row binlog.
  config_port:
    type: integer
    pattern: '[1-9][0-9]{0,4}'
    default: 3306
    description: Its port.
  config_user:
    type: string
    pattern: '.+'
    description: A user with SELECT, REPLICATION SLAVE and REPLICATION CLIENT.
  config_password:
    type: string
    pattern: '\$\{secret:[^}]+\}'
    description: That user's password, as a secret reference.
  config_database:
    type: string
    pattern: &name '[\w-]{1,64}'
    description: The database of the configuration table.
  config_table:
    type: string
    pattern: *name
    default: table_process
    description: The configuration table.
  config_options:
    type: options
    default: {}
    description: Further options of mysql-cdc, such as server-time-zone, server-id or jdbc.properties.sslMode.
  stores:
    type: string
    pattern: '(mysql|dynamodb|phoenix)(, ?(mysql|dynamodb|phoenix))*'
    description: >-
      The stores that rules may name, such as mysql,dynamodb. The first takes the rules whose
      sink_type is empty or dim.
  mysql_url:
    type: string
    pattern: '((?!(?i).*password=)jdbc:mysql://[^\s@]+)?'
    default: ''
    description: For the store mysql, its database as jdbc:mysql://host:3306/name, without a password.
  mysql_user:
    type: string
    default: ''
    description: A user who may create, alter and write its tables.
  mysql_password:
    type: string
    pattern: '(\$\{secret:[^}]+\})?'
    default: ''
    description: That user's password, as a secret reference.
  phoenix_url:
    type: string
    pattern: '((?!(?i).*password=(?!\$\{secret:))jdbc:phoenix:thin:\S+)?'
    default: ''
    description: >-
      For the store phoenix, its query server as
      jdbc:phoenix:thin:url=http://host:8765;serialization=PROTOBUF.
  phoenix_schema:
    type: string
    pattern: '\w{0,64}'
    default: ''
    description: The schema of its tables.
  dynamodb_table_prefix:
    type: string
    pattern: '[\w.-]{0,100}'
    default: ''
    description: For the store dynamodb, what goes before each sink_table.
  drop_tables:
    type: boolean
    default: false
    description: Whether deleting the last rule of a table drops that table, with its rows.
  ignored_sink_types:
    type: string
    pattern: '[\w, -]*'
    default: ''
    description: The sink types of rules that are for another job, such as kafka,dwd.
  rule_check_interval:
    type: duration
    default: 2 s
    description: How often the rules are read directly. Records wait about this long after a change of a rule.
  consumer_group:
    type: string
    pattern: '\S+'
    default: weir-dimension-sync
    description: The group to which offsets are reported, for lag monitoring.
  startup_mode:
    type: string
    pattern: earliest-offset|latest-offset|group-offsets
    default: earliest-offset
    description: Where to read from when no snapshot is restored. latest-offset skips what is there.
  kafka_options:
    type: options
    default: {}
    description: Further options for both Kafka tables, such as those for MSK IAM.
