parameters:
  bootstrap_servers: broker:9092
  source_topic: topic_db
  sink_topic: cart-adds
  dead_letter_topic: dead-letters
  source_database: shop
  mysql_url: jdbc:mysql://db:3306/shop
  mysql_user: weir
  mysql_password: ${secret:mysql}

cases:
  - name: an insert gives its quantity, an increase the added one, and an unknown code loses no row
    inputs:
      dictionary:
        - {dic_code: '2401', dic_name: search}
      messages:
        - payload: {database: shop, table: cart_info, type: insert, ts: 100,
                    data: {id: 1, user_id: 7, sku_id: 30, source_id: 5, source_type: '2401', sku_num: 2}}
        - payload: {database: shop, table: cart_info, type: update, ts: 101,
                    data: {id: 1, source_type: '2401', sku_num: 10}, old: {sku_num: 9}}
        - payload: {database: shop, table: cart_info, type: insert, ts: 102, data: {id: 2, source_type: '9', sku_num: 1}}
        - payload: {database: shop, table: cart_info, type: insert, ts: 103, data: {id: 3, sku_num: 1}}
        - payload: '{"database":"shop","table":"cart_info","type":"update","ts":104,"data":{"id":4,"sku_num":3},"old":{"sku_num":null}}'
        # These add nothing.
        - payload: {database: shop, table: cart_info, type: update, ts: 105, data: {id: 1, sku_num: 9}, old: {sku_num: 10}}
        - payload: {database: shop, table: cart_info, type: update, ts: 106, data: {id: 1, sku_num: 9}, old: {is_ordered: 0}}
        - payload: {database: shop, table: cart_info, type: delete, ts: 107, data: {id: 1, sku_num: 9}}
        - payload: {database: shop, table: cart_info, type: bootstrap-insert, ts: 108, data: {id: 2, sku_num: 1}}
        - payload: {database: shop, table: order_info, type: insert, ts: 109, data: {id: 8, sku_num: 1}}
        - payload: {database: other, table: cart_info, type: insert, ts: 110, data: {id: 9, sku_num: 1}}
    expect:
      sinks:
        cart_adds:
          - {id: '1', user_id: '7', sku_id: '30', source_id: '5', source_type_code: '2401', source_type_name: search, sku_num: 2, ts: 100}
          - {id: '1', source_type_name: search, sku_num: 1, ts: 101}
          - {id: '2', source_type_code: '9', source_type_name: null, sku_num: 1}
          - {id: '3', source_type_code: null, source_type_name: null, sku_num: 1}
          - {id: '4', sku_num: 3}
        dead_letters: []

  - name: what cannot be read goes to the dead letters, with the reason
    inputs:
      messages:
        - {payload: '{"database":', source_partition: 0, source_offset: 0}
        - payload: {database: shop, table: cart_info, type: insert, ts: 1, data: {id: 1, sku_num: 1.5}}
          source_partition: 0
          source_offset: 1
        - payload: {table: cart_info, type: insert, ts: 1, data: {id: 1, sku_num: 1}}
        - payload: {database: shop, table: cart_info, type: update, ts: 1, data: {id: 1, sku_num: 2}}
        - payload: {database: shop, table: cart_info, type: update, ts: 1, data: {id: 1, sku_num: 2}, old: {sku_num: x}}
        - payload: {database: shop, table: cart_info, type: insert, data: {id: 1, sku_num: 2}}
        - payload: {database: shop, table: cart_info, type: INSERT, ts: 1, data: {id: 1, sku_num: 2}}
    expect:
      sinks:
        cart_adds: []
        dead_letters:
          - {payload: '{"database":'}
          - headers: {reason: data.sku_num is missing or is not a whole number, source_topic: topic_db, source_partition: '0', source_offset: '1'}
          - payload: {table: cart_info, type: insert, ts: 1, data: {id: 1, sku_num: 1}}
          - payload: {database: shop, table: cart_info, type: update, ts: 1, data: {id: 1, sku_num: 2}}
          - payload: {database: shop, table: cart_info, type: update, ts: 1, data: {id: 1, sku_num: 2}, old: {sku_num: x}}
          - payload: {database: shop, table: cart_info, type: insert, data: {id: 1, sku_num: 2}}
          - payload: {database: shop, table: cart_info, type: INSERT, ts: 1, data: {id: 1, sku_num: 2}}
