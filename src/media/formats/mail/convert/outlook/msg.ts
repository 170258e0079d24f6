import CFB from 'cfb';
import { corrupt } from '../../../reader.js';
import { MAX_NESTING } from '../message.js';
import { FIRST_NAMED_ID, ID, IS_LIST, type MapiMessage, named, type Properties, TYPE } from './properties.js';

interface Storage {
  streams: Map<string, Buffer>;
  storages: Map<string, Storage>;
}

const PROPERTY_STREAM = '__properties_version1.0';
const VALUE_STREAM = /^__substg1\.0_([\da-f]{4})([\da-f]{4})(-[\da-f]{8})?$/;
const EMBEDDED = '__substg1.0_3701000d';
/** What comes before the fixed-size values, by what they belong to. */
const HEADER_BYTES = { file: 32, embedded: 24, other: 8 };
const FIXED_TYPES = new Set([TYPE.integer, TYPE.time]);
const STREAM = 2;

/** An Outlook .msg file (MS-OXMSG): a storage for each message, recipient and attachment, and a stream for each value. */
export function readMsg(input: Buffer): MapiMessage {
  const root = readStorages(input);
  if (!root.streams.has(PROPERTY_STREAM)) throw corrupt('Outlook', 'it holds no message');
  const names = root.storages.get('__nameid_version1.0')?.streams.get('__substg1.0_00030102');
  const ids = namedIds(names ?? Buffer.alloc(0));

  const message = (storage: Storage, depth: number): MapiMessage => ({
    properties: readProperties(storage, depth === 0 ? HEADER_BYTES.file : HEADER_BYTES.embedded, ids),
    recipients: within(storage, '__recip_').map((each) => readProperties(each, HEADER_BYTES.other, ids)),
    attachments: within(storage, '__attach_').map((each) => {
      const properties = readProperties(each, HEADER_BYTES.other, ids);
      const inner = each.storages.get(EMBEDDED);
      if (inner?.streams.has(PROPERTY_STREAM) && depth <= MAX_NESTING)
        return { properties, message: message(inner, depth + 1) };
      // An OLE object, such as a picture or a document that was pasted into the body.
      const content = inner?.streams.get('contents') ?? inner?.streams.get('package');
      if (content) properties.set(ID.attachmentData, { type: TYPE.binary, values: [content] });
      return { properties };
    }),
  });
  return message(root, 0);
}

const sorted = <T>(items: Map<string, T>): [string, T][] => [...items].sort(([a], [b]) => (a < b ? -1 : 1));

const within = ({ storages }: Storage, prefix: string): Storage[] =>
  sorted(storages).flatMap(([name, storage]) => (name.startsWith(prefix) ? [storage] : []));

/** Each storage's children are a binary tree in the directory. */
function readStorages(input: Buffer): Storage {
  let entries: (CFB.CFB$Entry & { L?: number; R?: number; C?: number })[];
  try {
    entries = CFB.parse(input).FileIndex;
  } catch {
    throw corrupt('Outlook', 'its directory is damaged');
  }
  const root: Storage = { streams: new Map(), storages: new Map() };
  const parents = new Map([[entries[0]?.C ?? -1, root]]);
  for (const [id, parent] of parents) {
    const entry = entries[id];
    if (!entry) continue;
    const visit = (next: number | undefined, storage: Storage): void => {
      if (next !== undefined && !parents.has(next)) parents.set(next, storage);
    };
    visit(entry.L, parent);
    visit(entry.R, parent);
    const name = entry.name.toLowerCase();
    if (entry.type === STREAM) parent.streams.set(name, Buffer.from(entry.content ?? []));
    else {
      const storage: Storage = { streams: new Map(), storages: new Map() };
      parent.storages.set(name, storage);
      visit(entry.C, storage);
    }
  }
  return root;
}

/** For each id that the file chose, the lasting one. Those that go by a name are of no use here. */
function namedIds(entries: Buffer): Map<number, number> {
  const ids = new Map<number, number>();
  for (let at = 0; at + 8 <= entries.length; at += 8) {
    const isByName = entries.readUInt16LE(at + 4) & 1;
    if (!isByName) ids.set(FIRST_NAMED_ID + entries.readUInt16LE(at + 6), named(entries.readUInt32LE(at)));
  }
  return ids;
}

function readProperties({ streams }: Storage, headerBytes: number, ids: Map<number, number>): Properties {
  const properties: Properties = new Map();
  const add = (id: number, type: number, value: Buffer): void => {
    const key = ids.get(id) ?? id;
    const property = properties.get(key);
    if (property?.type === type) property.values.push(value);
    else properties.set(key, { type, values: [value] });
  };
  const fixed = streams.get(PROPERTY_STREAM) ?? Buffer.alloc(0);
  for (let at = headerBytes; at + 16 <= fixed.length; at += 16) {
    const type = fixed.readUInt16LE(at);
    if (FIXED_TYPES.has(type)) add(fixed.readUInt16LE(at + 2), type, fixed.subarray(at + 8, at + 16));
  }
  for (const [name, bytes] of sorted(streams)) {
    const [, id, type = '', index] = VALUE_STREAM.exec(name) ?? [];
    const code = Number.parseInt(type, 16);
    // A list has a stream of lengths, and then a numbered one for each value.
    if (id && (index || !(code & IS_LIST))) add(Number.parseInt(id, 16), code & ~IS_LIST, bytes);
  }
  return properties;
}
