import { post } from '../rig/load.js';
import { chatBody, filePart, pdf, photo } from '../rig/workloads.js';
import { ask, loopMonitor, MODEL, withGateway } from './support/measuring.js';

export const title = 'Ten times the usual size';

/** So that every file goes to the provider inline and as it is. */
const ROOMY = {
  media: { upload: 'never' },
  catalog: { [`anthropic/${MODEL}`]: { image: { maxCount: 1000 } } },
};
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function toolLoop(index) {
  const id = `call_${index}`;
  const call = { id, type: 'function', function: { name: 'look_up', arguments: `{"page":${index}}` } };
  return [
    { role: 'user', content: `What does page ${index} say?` },
    { role: 'assistant', tool_calls: [call] },
    { role: 'tool', tool_call_id: id, content: 'The quick brown fox jumps over the lazy dog.' },
    { role: 'assistant', content: 'It is about a fox.' },
  ];
}

function measure(upstream, body, repeats) {
  const { nodeArgs, longestHold } = loopMonitor();
  const bytes = Buffer.from(body);
  const send = async (gateway) => {
    for (let count = 0; count < repeats; count++) await post(gateway, bytes);
  };
  return withGateway(upstream, { ...ROOMY, nodeArgs }, async (gateway) => {
    await upstream.tell('/expect', { bytes: Math.floor(bytes.length * 0.8) });
    await send(gateway);
    const peakMb = gateway.peakMb();
    await longestHold(gateway);
    const before = gateway.cpuMs();
    await send(gateway);
    return [bytes.length / 1e6, (gateway.cpuMs() - before) / repeats, peakMb, await longestHold(gateway)];
  });
}

export async function run(upstream) {
  const [jpeg, thumbnail] = await Promise.all([photo(1310, 982), photo(96, 96)]);
  const document = async (pages) => ask([filePart('application/pdf', await pdf(pages, jpeg))]);
  const pictures = (count) => ask(times(count, () => filePart('image/jpeg', thumbnail)));
  const messages = (count) =>
    chatBody(
      MODEL,
      times(count / 4, toolLoop)
        .flat()
        .slice(0, -1),
    );
  const cases = [
    ['A PDF in a 10 MB body', () => document(7), 20],
    ['A PDF in a 100 MB body', () => document(72), 3],
    ['100 images', () => pictures(100), 40],
    ['1,000 images', () => pictures(1000), 8],
    ['1,000 messages with tool calls', () => messages(1000), 60],
    ['10,000 messages with tool calls', () => messages(10_000), 12],
  ];
  const rows = [];
  for (const [name, make, repeats] of cases) rows.push([name, ...(await measure(upstream, await make(), repeats))]);
  return {
    columns: ['Request', 'Body, MB', 'CPU ms', 'Peak MB', 'Longest hold of the event loop, ms'],
    rows,
    method:
      'Each row has a new gateway, warmed with the same request, with uploads off and the limit on images raised. The CPU time includes that of the monitor of the event loop. Peak memory is that of the whole gateway with its converter processes.',
  };
}
