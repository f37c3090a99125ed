package dev.weir.runtime.health;

import dev.weir.runtime.dynamodb.DynamoDbEndpoint;
import dev.weir.runtime.flink.Reflected;
import dev.weir.runtime.secret.Redactor;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.runtime.metrics.groups.InternalOperatorMetricGroup;

/** A connector's source that reports its contact. Its splits and its state are the connector's. */
final class ObservedSource<T, S extends SourceSplit, C> implements Source<T, S, C> {
  private static final long serialVersionUID = 1L;

  private final Source<T, S, C> source;
  private final String name;
  private final Redactor redactor;

  ObservedSource(Source<T, S, C> source, String name, Redactor redactor) {
    this.source = source;
    this.name = name;
    this.redactor = redactor;
  }

  @Override
  public SourceReader<T, S> createReader(SourceReaderContext context) throws Exception {
    InternalOperatorMetricGroup metrics =
        new Reflected(context.metricGroup())
            .field("parentMetricGroup")
            .as(InternalOperatorMetricGroup.class);
    return new ObservedReader<>(source.createReader(context), new ContactSignal(metrics, name));
  }

  @Override
  public SplitEnumerator<S, C> createEnumerator(SplitEnumeratorContext<S> flinks) throws Exception {
    DiscoveryContext<S> context = new DiscoveryContext<>(flinks, redactor);
    // These hand out their first split some time after their first look. If Kafka's has none, its
    // pattern matches no topic.
    if (source instanceof KafkaSource
        || source instanceof DynamoDbEndpoint
        || source.getClass().getName().startsWith("org.apache.flink.cdc.")) {
      context.awaitFirstSplit();
    }
    return new ObservedEnumerator<>(
        redactor.call(() -> source.createEnumerator(context)), context, redactor);
  }

  @Override
  public SplitEnumerator<S, C> restoreEnumerator(SplitEnumeratorContext<S> flinks, C state)
      throws Exception {
    DiscoveryContext<S> context = new DiscoveryContext<>(flinks, redactor);
    return new ObservedEnumerator<>(
        redactor.call(() -> source.restoreEnumerator(context, state)), context, redactor);
  }

  @Override
  public Boundedness getBoundedness() {
    return source.getBoundedness();
  }

  @Override
  public SimpleVersionedSerializer<S> getSplitSerializer() {
    return source.getSplitSerializer();
  }

  @Override
  public SimpleVersionedSerializer<C> getEnumeratorCheckpointSerializer() {
    return source.getEnumeratorCheckpointSerializer();
  }
}
