package dev.weir.warehouse.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.runtime.operator.OperatorConfig;
import dev.weir.runtime.operator.Outcome;
import dev.weir.runtime.operator.StoreException;
import dev.weir.runtime.operator.Write;
import dev.weir.sandbox.Sandbox;
import dev.weir.sandbox.process.Folders;
import dev.weir.sandbox.process.Installation;
import dev.weir.warehouse.rule.Layout;
import dev.weir.warehouse.rule.StoreKind;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What every store does. Each runs it against its real server. */
@Tag("long")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class StoreContract {
  private final StoreKind kind;
  private final List<Store> opened = new ArrayList<>();
  private Sandbox sandbox;
  private OperatorConfig config;

  StoreContract(StoreKind kind) {
    this.kind = kind;
  }

  /** Starts the server, and returns the store's settings. */
  abstract Map<String, String> start(Sandbox sandbox) throws Exception;

  /**
   * Read without the store: names in lower case, and no NULLs. Throws if there is no such table.
   */
  abstract List<Map<String, String>> rowsOf(String table) throws Exception;

  @BeforeAll
  void startServer() throws Exception {
    Path folder = Path.of("target/stores", kind.toString());
    Folders.delete(folder);
    sandbox = new Sandbox(Installation.current(), folder);
    config = new OperatorConfig(start(sandbox));
  }

  @AfterEach
  void closeStores() throws Exception {
    for (Store store : opened) {
      store.close();
    }
    opened.clear();
  }

  @AfterAll
  void stopServer() {
    sandbox.close();
  }

  Store open(String table, String columns, String keys) {
    Store store =
        Store.of(new Layout(kind, table, columns, keys, "SALT_BUCKETS = 3, ENGINE = InnoDB"));
    opened.add(store);
    store.open(config);
    return store;
  }

  static void write(Store store, Write... writes) {
    assertThat(store.executeBatch(List.of(writes)))
        .extracting(Outcome::cause)
        .hasSize(writes.length)
        .containsOnly("");
  }

  static Write row(String id, Map<String, Object> values) {
    return new Write(Map.of("id", id), values);
  }

  @Test
  void aWriteReplacesItsRowAndADeletionRemovesIt() throws Exception {
    Store store = open("replaced", "id,name,logo", "");
    assertThat(rowsOf("replaced")).isEmpty();

    write(store, row("1", Map.of("name", "a", "logo", "x")), row("2", Map.of("name", "b")));
    assertThat(store.execute(Map.of("id", "1"), Map.of("name", "c"))).isTrue();
    write(
        store,
        Write.deletion(Map.of("id", "2")),
        Write.deletion(Map.of("id", "never")),
        row("3", Map.of()));

    assertThat(rowsOf("replaced"))
        .containsExactlyInAnyOrder(Map.of("id", "1", "name", "c"), Map.of("id", "3"));
  }

  @Test
  void aWriteRightAfterItsRowsDeletionStays() throws Exception {
    Store store = open("revived", "id", "");
    for (int i = 0; i < 20; i++) {
      write(store, Write.deletion(Map.of("id", "k" + i)));
      write(store, row("k" + i, Map.of()));
    }

    assertThat(rowsOf("revived")).hasSize(20);
  }

  @Test
  void aWiderLayoutAddsItsColumnsAndKeepsTheRows() throws Exception {
    write(open("widened", "id,name", ""), row("1", Map.of("name", "a")));

    write(open("widened", "id,name,logo", ""), row("2", Map.of("logo", "y")));

    assertThat(rowsOf("widened"))
        .containsExactlyInAnyOrder(Map.of("id", "1", "name", "a"), Map.of("id", "2", "logo", "y"));
  }

  @Test
  void reservedWordsAreNamesAndTextStaysText() throws Exception {
    String text = "'); DROP TABLE `order`; -- \"?\" \\ 礼物🎁\n";
    String longText = text.repeat(3000);

    write(
        open("order", "id,select,from,名称", ""),
        row(text, Map.of("select", text, "from", longText, "名称", "x")));

    assertThat(rowsOf("order"))
        .containsExactly(Map.of("id", text, "select", text, "from", longText, "名称", "x"));
  }

  @Test
  void keysThatLookAlikeStayApart() throws Exception {
    List<String> keys = List.of("a", "A", "a ", "ä", "1", "01");

    write(
        open("alike", "id", ""),
        keys.stream().map(key -> row(key, Map.of())).toArray(Write[]::new));

    assertThat(rowsOf("alike"))
        .extracting(row -> row.get("id"))
        .containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void aKeyMayHaveTwoColumns() throws Exception {
    Layout layout = new Layout(kind, "paired", "name,b,a", "a,b", "");
    Store store = open("paired", "name,b,a", "a,b");

    write(
        store,
        layout.upsertOf(Map.of("a", "1", "b", "1")),
        layout.upsertOf(Map.of("a", "1", "b", "2")));
    write(store, layout.deletionOf(Map.of("a", "1", "b", "1")));

    assertThat(rowsOf("paired")).containsExactly(Map.of("a", "1", "b", "2"));
  }

  @Test
  void aTableWithAnotherKeyIsRefusedAndLeftAsItIs() throws Exception {
    write(open("rekeyed", "id,name", ""), row("1", Map.of("name", "a")));

    assertThatThrownBy(() -> open("rekeyed", "id,name", "name"))
        .isInstanceOf(StoreException.class)
        .hasMessageMatching("(?i).*rekeyed.*its keys? (is|are) .?id.*name.*");
    assertThat(rowsOf("rekeyed")).hasSize(1);
  }

  @Test
  void aKeyThatIsTooLongIsKnownWithoutAsking() {
    assertThat(open("limited", "id", "").whyUnwritable(row("k".repeat(3000), Map.of())))
        .hasValueSatisfying(cause -> assertThat(cause).startsWith("the key id has 3000"));
  }

  @Test
  void aDropMayBeRepeatedAndTheTableMadeAnew() throws Exception {
    Store store = open("dropped", "id", "");
    write(store, row("1", Map.of()));
    Layout layout = new Layout(kind, "dropped", "id", "", "");

    Store.of(layout).drop(config);
    Store.of(layout).drop(config);

    assertThatThrownBy(() -> rowsOf("dropped"))
        .hasMessageMatching("(?is).*(not found|n't exist|undefined).*");
    assertThatThrownBy(() -> store.execute(Map.of("id", "2"), Map.of()))
        .isInstanceOf(StoreException.class);
    write(open("dropped", "id", ""), row("3", Map.of()));
    assertThat(rowsOf("dropped")).containsExactly(Map.of("id", "3"));
  }
}
