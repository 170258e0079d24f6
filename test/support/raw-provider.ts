import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';

export interface RawCall {
  head: string;
  /** What has been read of the body so far. */
  received(): Buffer;
  /** Reads the body. Resolves once it is whole, or the connection has closed, and says which. */
  read(): Promise<'whole' | 'cut'>;
  /** A reply in Anthropic's shape, which also serves as a token count. */
  answer(text?: string): void;
  reset(): void;
  socket: Socket;
}

/**
 * A provider with no HTTP server in front of it. It stops reading at the end of each request's head, and `onCall`
 * decides what happens and in which order, so it can answer early, read late, stall and reset.
 */
export async function startRawProvider(onCall: (call: RawCall) => unknown) {
  const sockets = new Set<Socket>();
  const server = createServer(async (socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    const next = async (): Promise<Buffer | undefined> => {
      for (;;) {
        const chunk = socket.read();
        if (chunk || socket.destroyed || socket.readableEnded) return chunk ?? undefined;
        await new Promise<void>((resolve) => {
          const wake = () => {
            socket.off('readable', wake).off('close', wake);
            resolve();
          };
          socket.on('readable', wake).on('close', wake);
        });
      }
    };
    for (let start = Buffer.alloc(0); ; ) {
      while (!start.includes('\r\n\r\n')) {
        const chunk = await next();
        if (!chunk) return;
        start = Buffer.concat([start, chunk]);
      }
      const bodyAt = start.indexOf('\r\n\r\n') + 4;
      const head = start.toString('latin1', 0, bodyAt);
      const length = Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0);
      const chunks = [start.subarray(bodyAt)];
      const { promise: wanted, resolve: want } = deferred();
      const reading = wanted.then(async () => {
        for (let count = chunks[0].length; count < length; ) {
          const chunk = await next();
          if (!chunk) return 'cut' as const;
          chunks.push(chunk);
          count += chunk.length;
        }
        return 'whole' as const;
      });
      onCall({
        head,
        socket,
        received: () => Buffer.concat(chunks).subarray(0, length),
        read() {
          want();
          return reading;
        },
        answer: (text = 'ok') => void socket.write(replyWith(text)),
        reset: () => void socket.resetAndDestroy(),
      });
      if ((await reading) === 'cut') return void socket.destroy();
      start = Buffer.concat(chunks).subarray(length);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    settings: { type: 'anthropic', apiKey: 'raw-key', baseUrl },
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}

export function deferred<Value = void>() {
  let resolve: (value: Value) => void = () => {};
  const promise = new Promise<Value>((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

function replyWith(text: string) {
  const body = JSON.stringify({
    id: 'msg_raw',
    type: 'message',
    role: 'assistant',
    content: [{ type: 'text', text }],
    stop_reason: 'end_turn',
    usage: { input_tokens: 1, output_tokens: 1 },
    input_tokens: 1,
  });
  return `HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
}
