// 200 bodies of 50 MB at once, with the default settings of a 1 GB container.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { BODIES, flood, inContainer, send } from '../rig/floods.js';
import { KEY, startGateway } from '../rig/servers.js';

const COUNT = 200;
const BYTES = 50e6;
const REPLY = JSON.stringify({ id: 'c', choices: [{ index: 0, message: { content: 'Hi' }, finish_reason: 'stop' }] });
const GEMINI_REPLY = JSON.stringify({ candidates: [{ content: { parts: [{ text: 'Hi' }] }, finishReason: 'STOP' }] });

export async function run(upstream) {
  const slow = createServer(async (request, response) => {
    await once(request.resume(), 'close');
    await sleep(1000);
    response.setHeader('content-type', 'application/json').end(request.url.includes('chat') ? REPLY : GEMINI_REPLY);
  });
  await once(slow.listen(0, '127.0.0.1'), 'listening');
  const config = {
    nodeArgs: inContainer(1024),
    providers: { gemini: { apiKey: 'key', baseUrl: `http://127.0.0.1:${slow.address().port}` } },
    keys: [
      { name: 'flood', key: KEY },
      { name: 'other', key: 'other-key' },
    ],
    media: { upload: 'never' },
  };
  const bodyOf = (fields) => Buffer.from(JSON.stringify({ model: 'gemini/gemini-3.8-flash', ...fields }));
  const question = bodyOf({ messages: [{ role: 'user', content: 'Hi' }] });
  const kinds = Object.keys(BODIES).flatMap((name) =>
    name === 'Base64 audio' || name === 'Plain text' ? [[name], [name, true]] : [[name]],
  );

  const rows = [];
  for (const [name, isChunked] of kinds) {
    const gateway = await startGateway(upstream, config);
    const url = gateway.url + gateway.path;
    const flooding = flood(COUNT, url, bodyOf(BODIES[name](BYTES)), { headers: gateway.headers, isChunked });
    const asked = Array.from({ length: 10 }, async (_, index) => {
      await sleep(200 * index);
      return send(url, question, { headers: { authorization: 'Bearer other-key' } });
    });
    const { 200: served = 0, 413: tooLarge = 0, 503: shed = 0, ...others } = await flooding;
    const answered = (await Promise.all(asked)).filter((status) => status === 200).length;
    const other = Object.entries(others).map(([outcome, count]) => `${count} × ${outcome}`);
    rows.push([
      name + (isChunked ? ', chunked' : ''),
      served,
      tooLarge,
      shed,
      other.join(', ') || 0,
      answered,
      gateway.peakMb(),
    ]);
    await gateway.stop();
  }
  slow.close();
  return {
    columns: ['Body', '200', '413', '503', 'Other', "Another tenant's 10 questions answered", 'Peak MB'],
    rows,
    method: `${COUNT} requests of 50 MB at once, to a stand-in for Gemini that answers after a second, with \`media.upload: never\`. The gateway is told that it has 1 GB and is given a 512 MB heap, as in such a container, but the kernel enforces nothing. The peak is its \`VmHWM\`.`,
  };
}
