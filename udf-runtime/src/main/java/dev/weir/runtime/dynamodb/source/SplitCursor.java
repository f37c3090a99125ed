package dev.weir.runtime.dynamodb.source;

import java.time.Duration;

/** Reads one split, page by page. One thread at a time uses it. */
interface SplitCursor {
  /** How long to wait before the next page. Asked once for each page. */
  Duration pause();

  Page next() throws InterruptedException;
}
