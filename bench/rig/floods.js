// Large chat bodies of every kind that costs memory in its own way, and a client that sends many at once.
import { request } from 'node:http';

const PIECE_BYTES = 256 * 1024;

const words = (bytes) => 'word '.repeat(bytes / 5);
const user = (content) => ({ messages: [{ role: 'user', content }] });

function wav(base64Bytes) {
  const file = Buffer.alloc(Math.floor(base64Bytes / 8) * 6, 7);
  // The header of 16 kHz mono, whose two lengths are then filled in.
  file.write('524946460000000057415645666d74201000000001000100803e0000007d0000020010006461746100000000', 'hex');
  file.writeUInt32LE(file.length - 8, 4);
  file.writeUInt32LE(file.length - 44, 40);
  return file.toString('base64');
}

const audio = (data) => user([{ type: 'input_audio', input_audio: { format: 'wav', data } }]);

function replayedCall(args) {
  const call = { id: 'call_1', type: 'function', function: { name: 'save', arguments: args } };
  return {
    tools: [{ type: 'function', function: { name: 'save', parameters: { type: 'object' } } }],
    messages: [
      { role: 'user', content: 'Save it.' },
      { role: 'assistant', tool_calls: [call] },
      { role: 'tool', tool_call_id: 'call_1', content: 'Saved.' },
    ],
  };
}

/** Each gives the fields of a request of about so many bytes. */
export const BODIES = {
  'Base64 audio': (bytes) => audio(wav(bytes)),
  'Base64 audio, wrapped in lines': (bytes) => audio(wav(bytes * 0.97).replace(/.{76}/g, '$&\n')),
  'Plain text': (bytes) => user(words(bytes)),
  'Text with one curly apostrophe': (bytes) => user(`It’s ${words(bytes)}`),
  'Text that looks like base64': (bytes) => user('word'.repeat(bytes / 4)),
  'A text file': (bytes) => {
    const content = Buffer.from(`It’s ${words(bytes * 0.75)}`).toString('base64');
    return user([{ type: 'file', file: { filename: 'notes.txt', file_data: content } }]);
  },
  '49,000 messages': (bytes) => ({
    messages: Array.from({ length: 49_001 }, (_, index) => ({
      role: index % 2 ? 'assistant' : 'user',
      content: [{ type: 'text', text: `${index} ${words(bytes / 49_001 - 60)}` }],
    })),
  }),
  'Tool arguments, one long text': (bytes) => replayedCall(JSON.stringify({ text: `It’s ${words(bytes)}` })),
  'Tool arguments, empty objects': (bytes) => replayedCall(`{"rows":[${'{},'.repeat(bytes / 3)}{}]}`),
};

/** Resolves to the status, or to the code of the error that broke the connection. It stops sending once it is answered. */
export function send(url, body, { headers = {}, isChunked = false } = {}) {
  return new Promise((resolve) => {
    const length = isChunked ? {} : { 'content-length': body.length };
    const sending = request(url, {
      method: 'POST',
      agent: false,
      headers: { connection: 'keep-alive', ...length, ...headers },
    });
    sending.on('error', (error) => resolve(error.code));
    sending.on('response', (response) =>
      response.resume().on('end', () => {
        resolve(response.statusCode);
        sending.destroy();
      }),
    );
    let sent = 0;
    const pour = () => {
      while (sent < body.length) {
        sent += PIECE_BYTES;
        if (!sending.write(body.subarray(sent - PIECE_BYTES, sent))) return;
      }
      sending.end();
    };
    sending.on('drain', pour);
    pour();
  });
}

/** How many of `count` simultaneous requests had each outcome. */
export async function flood(count, ...args) {
  const counts = {};
  for (const outcome of await Promise.all(Array.from({ length: count }, () => send(...args)))) {
    counts[outcome] = (counts[outcome] ?? 0) + 1;
  }
  return counts;
}

/** Node's options for a process that sees the memory and the heap limit which a container of this size gives it. */
export function inContainer(megabytes) {
  const limit = `process.constrainedMemory=()=>${megabytes * 2 ** 20}`;
  return [`--max-old-space-size=${megabytes / 2}`, `--import=data:text/javascript,${encodeURIComponent(limit)}`];
}
