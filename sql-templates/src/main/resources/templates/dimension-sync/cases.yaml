# A rule counts once a read of the table agrees with it. That read must be later than the job's start,
# so these are far in the future.
parameters:
  bootstrap_servers: broker:9092
  source_topic: topic_db
  dead_letter_topic: dead-letters
  source_database: shop
  config_host: db
  config_user: weir
  config_password: ${secret:mysql}
  config_database: config
  stores: dynamodb

cases:
  - name: records wait for their rule, write only its columns, and follow it when it changes or goes
    inputs:
      - messages:
          - payload: {database: shop, table: brand, type: bootstrap-start, data: {}}
          - payload: {database: shop, table: brand, type: bootstrap-insert, data: {id: 1, name: a, logo: x}}
          - payload: {database: shop, table: orders, type: insert, data: {id: 1}}
          - payload: {database: other, table: brand, type: insert, data: {id: 9}}
      - rules:
          - &brand {source_table: brand, source_type: all, sink_table: dim_brand, sink_columns: 'id,name'}
        rule_reads:
          - {read_at: '2200-01-01T00:00:00Z', contents: [*brand]}
        messages:
          - payload: {database: shop, table: brand, type: update, data: {id: 2, name: a}, old: {id: 1}}
          - payload: {database: shop, table: brand, type: delete, data: {id: 2, name: a}}
      - rules:
          - {$kind: -U, source_table: brand, source_type: all, sink_table: dim_brand, sink_columns: 'id,name'}
          - {$kind: +U, source_table: brand, source_type: all, sink_table: dim_brand, sink_columns: 'id,logo'}
        messages:
          - payload: {database: shop, table: brand, type: insert, data: {id: 3, name: c, logo: z}}
        rule_reads:
          - read_at: '2200-01-01T00:00:02Z'
            contents: [{source_table: brand, source_type: all, sink_table: dim_brand, sink_columns: 'id,logo'}]
      - rules:
          - {$kind: -D, source_table: brand, source_type: all, sink_table: dim_brand, sink_columns: 'id,logo'}
        rule_reads:
          - {read_at: '2200-01-01T00:00:04Z', contents: []}
        messages:
          - payload: {database: shop, table: brand, type: insert, data: {id: 4}}
    expect:
      changelogs:
        dimensions:
          - {action: create, store: dynamodb, sink_table: dim_brand, sink_columns: 'id,name', sink_pk: id}
          - {action: upsert, row_values: {id: '1', name: a}}
          - {action: delete, row_key: '1'}
          - {action: upsert, row_values: {id: '2', name: a}}
          - {action: delete, row_key: '2'}
          - {action: create, sink_columns: 'id,logo'}
          - {action: upsert, row_values: {id: '3', logo: z}}
        dead_letters: []

  - name: where drops are allowed, a deleted rule drops its table, and a rule with a new key does not
    parameters: {drop_tables: true}
    inputs:
      - rules:
          - &sku {source_table: sku, source_type: insert, sink_table: dim_sku, sink_columns: id}
          - *brand
        rule_reads:
          - {read_at: '2200-01-01T00:00:00Z', contents: [*sku, *brand]}
      - rules:
          - {$kind: -D, source_table: sku, source_type: insert, sink_table: dim_sku, sink_columns: id}
          - &renamed {source_table: sku, source_type: all, sink_table: dim_sku, sink_columns: id}
          - {$kind: -D, source_table: brand, source_type: all, sink_table: dim_brand, sink_columns: 'id,name'}
        rule_reads:
          - {read_at: '2200-01-01T00:00:02Z', contents: [*renamed]}
    expect:
      changelogs:
        dimensions:
          - {action: create, sink_table: dim_brand}
          - {action: create, sink_table: dim_sku}
          - {action: drop, sink_table: dim_brand}
          - {action: create, sink_table: dim_sku}

  - name: a wrong rule, its records and what cannot be read go to the dead letters
    parameters: {ignored_sink_types: dwd}
    inputs:
      rules:
        - *brand
        - &wrong {source_table: sku, sink_table: dim_sku, sink_columns: id, sink_extend: 'SALT_BUCKETS = 3; DROP TABLE t'}
        - &foreign {source_table: orders, sink_table: dwd_orders, sink_type: dwd}
      rule_reads:
        - {read_at: '2200-01-01T00:00:00Z', contents: [*brand, *wrong, *foreign]}
      messages:
        - payload: {database: shop, table: sku, type: insert, data: {id: 1}}
        - payload: {database: shop, table: orders, type: insert, data: {id: 1}}
        - {payload: {database: shop, table: brand, type: insert, data: {name: a}}, source_partition: 0, source_offset: 2}
        - payload: not JSON
    expect:
      changelogs:
        dimensions: [{action: create, sink_table: dim_brand}]
        dead_letters:
          - headers:
              reason: "the rule ('sku', '') is wrong: sink_extend must be a list of NAME = value, but has 'SALT_BUCKETS = 3; DROP TABLE t'"
          - payload: {database: shop, table: sku, type: insert, data: {id: 1}}
          - headers:
              reason: 'dim_brand cannot hold the row: the key id is missing or NULL'
              source_topic: topic_db
              source_partition: '0'
              source_offset: '2'
          - payload: not JSON
