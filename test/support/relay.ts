import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { Transform } from 'node:stream';

/** Stands before a loopback server, so that a test can delay it, or take it away and bring it back with its data. */
export async function startRelay(targetUrl: string) {
  const sockets = new Set<Socket>();
  let isCut = false;
  let holding: RegExp | undefined;
  const held: (() => void)[] = [];
  const join = (from: Socket, to: Socket) => {
    sockets.add(from);
    from.on('error', () => to.destroy()).on('close', () => sockets.delete(from));
    const gate = new Transform({
      transform: (chunk, _, pass) =>
        holding?.test(chunk.toString('latin1')) ? held.push(() => pass(null, chunk)) : pass(null, chunk),
    });
    from.pipe(gate).pipe(to);
  };
  const server = createServer({ noDelay: true }, (near) => {
    if (isCut) return void near.resetAndDestroy();
    const far = connect({ host: '127.0.0.1', port: Number(new URL(targetUrl).port), noDelay: true });
    join(near, far);
    join(far, near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    cut,
    /** A connection that sends something that matches stands still until `restore`. */
    hold(pattern: RegExp) {
      holding = pattern;
    },
    /** How many connections have something held. */
    waiting: () => held.length,
    restore() {
      isCut = false;
      holding = undefined;
      for (const pass of held.splice(0)) pass();
    },
    async close() {
      cut();
      await once(server.close(), 'close');
    },
  };
}

export type Relay = Awaited<ReturnType<typeof startRelay>>;
