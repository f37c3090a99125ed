parameters:
  source_tables: GameMailbox1=game1,GameMailbox2=game2,GameMailbox3=game3
  target_table: GameMailboxMerged

cases:
  - name: a mail gets its new keys, and keeps its whole item
    inputs:
      mailboxes:
        - gameId: game1
          mailId: Gift_7_UserId_42
          userId: '42'
          item: &item '{"mailId":{"S":"Gift_7_UserId_42"},"userId":{"N":"42"},"tags":{"SS":["a","b"]}}'
    expect:
      sinks:
        merged:
          - {PK: game1#Gift_7_UserId_42, PK1: game1#Gift_7_, PK2: game1#42, gameId: game1, item: *item}

  - name: PK1 takes all of a mailId without UserId_, and stops at the first where there are more
    inputs:
      mailboxes:
        - {gameId: game1, mailId: Broadcast_9}
        - {gameId: game1, mailId: UserId_5}
        - {gameId: game1, mailId: 礼物🎁UserId_1UserId_2}
    expect:
      sinks:
        merged:
          - {PK: game1#Broadcast_9, PK1: game1#Broadcast_9}
          - {PK: game1#UserId_5, PK1: 'game1#'}
          - {PK: game1#礼物🎁UserId_1UserId_2, PK1: game1#礼物🎁}

  - name: a mail without a userId has no PK2
    inputs:
      mailboxes:
        - {gameId: game2, mailId: m1}
    expect:
      sinks:
        merged: [{PK: game2#m1, PK2: null}]

  - name: one mailId in two games is two items, and a delete takes only its own
    inputs:
      mailboxes:
        - {gameId: game1, mailId: m1, userId: u1}
        - {gameId: game2, mailId: m1, userId: u2}
        - {gameId: game2, mailId: m1, userId: u3}
        - {$kind: -D, gameId: game1, mailId: m1}
    expect:
      sinks:
        merged: [{PK: game2#m1, PK2: game2#u3}]

  - name: the delete of a mail that the job never saw still reaches the target
    inputs:
      mailboxes:
        - {$kind: -D, gameId: game3, mailId: m1}
    expect:
      changelogs:
        merged: [{$kind: -D, PK: game3#m1}]
