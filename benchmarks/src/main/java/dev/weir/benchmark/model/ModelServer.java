package dev.weir.benchmark.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.sandbox.process.Loopback;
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
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Serves a model, and answers each read and write of items after 5 ms. It has one I/O thread. */
public final class ModelServer implements AutoCloseable {
  public static final Duration LATENCY = Duration.ofMillis(5);

  private final NioEventLoopGroup thread = new NioEventLoopGroup(1);
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final int port = Loopback.freePort();
  private final Model model;

  public ModelServer(Model model) throws InterruptedException {
    this.model = model;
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

  public URI url() {
    return Loopback.url(port);
  }

  private final class Handler extends SimpleChannelInboundHandler<FullHttpRequest> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
      String target = request.headers().get("X-Amz-Target", "");
      String action = target.substring(target.indexOf('.') + 1);
      String body = request.content().toString(StandardCharsets.ISO_8859_1);
      Runnable serve = () -> model.serve(action, body, json -> answer(context, json));
      if (action.isEmpty() || action.equals("DescribeTable")) {
        serve.run();
      } else {
        // Not on Netty's timer, which rounds up to whole milliseconds.
        timer.schedule(serve, LATENCY.toMillis(), TimeUnit.MILLISECONDS);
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
