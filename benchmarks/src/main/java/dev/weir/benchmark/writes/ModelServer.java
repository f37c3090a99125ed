package dev.weir.benchmark.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.sandbox.process.Loopback;
import dev.weir.sandbox.wire.JsonApi;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Answers each write after 5 ms, stores nothing, and counts. It runs on one thread. */
final class ModelServer implements AutoCloseable {
  private static final long LATENCY_MILLIS = 5;
  private static final String CLICK_ID = "\"click_id\":{\"S\":\"";
  private static final String TABLE =
      """
      {"Table": {
        "AttributeDefinitions": [
          {"AttributeName": "fingerprint", "AttributeType": "S"}, {"AttributeName": "click_time", "AttributeType": "N"}],
        "KeySchema": [
          {"AttributeName": "fingerprint", "KeyType": "HASH"}, {"AttributeName": "click_time", "KeyType": "RANGE"}]}}""";

  private final NioEventLoopGroup thread = new NioEventLoopGroup(1);
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final int port = Loopback.freePort();
  private final Delays delays = new Delays();

  ModelServer() throws InterruptedException {
    new ServerBootstrap()
        .group(thread)
        .channel(NioServerSocketChannel.class)
        .childHandler(
            new ChannelInitializer<SocketChannel>() {
              @Override
              protected void initChannel(SocketChannel channel) {
                channel
                    .pipeline()
                    .addLast(
                        new HttpServerCodec(), new HttpObjectAggregator(16 << 20), new Handler());
              }
            })
        .bind(Loopback.HOST, port)
        .sync();
  }

  URI url() {
    return Loopback.url(port);
  }

  private final class Handler extends SimpleChannelInboundHandler<FullHttpRequest> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request)
        throws IOException {
      String target = request.headers().get("X-Amz-Target", "");
      if (target.isEmpty()) {
        answer(context, JsonApi.JSON.writeValueAsString(delays.take()));
      } else if (target.endsWith("DescribeTable")) {
        answer(context, TABLE);
      } else {
        String body = request.content().toString(StandardCharsets.ISO_8859_1);
        // Not on Netty's timer, which rounds up to whole milliseconds.
        timer.schedule(() -> acknowledge(context, body), LATENCY_MILLIS, TimeUnit.MILLISECONDS);
      }
    }

    private void acknowledge(ChannelHandlerContext context, String body) {
      answer(context, "{\"UnprocessedItems\":{}}");
      for (int at = body.indexOf(CLICK_ID); at >= 0; at = body.indexOf(CLICK_ID, at)) {
        at += CLICK_ID.length();
        delays.arrived(Long.parseLong(body, at, body.indexOf('"', at), 10));
      }
    }

    private void answer(ChannelHandlerContext context, String json) {
      FullHttpResponse response =
          new DefaultFullHttpResponse(
              HttpVersion.HTTP_1_1, HttpResponseStatus.OK, Unpooled.copiedBuffer(json, UTF_8));
      response
          .headers()
          .set("Content-Type", "application/x-amz-json-1.0")
          .setInt("Content-Length", json.length());
      context.writeAndFlush(response);
    }

    // A cancelled job resets its connections.
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      context.close();
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
    thread.shutdownGracefully(0, 1, TimeUnit.SECONDS);
  }
}
