import { isObject, type JsonObject, parseObject } from '../core/json.js';
import { formatUsage, type Usage } from './format.js';
import type { ChatRequest, ContentPart } from './wire.js';

export interface Attachment {
  name: string;
  /** Whether `value` is a data URL, another URL or a stored file's id. */
  kind: 'data' | 'url' | 'file';
  value: string;
}

export interface Question {
  role: 'user';
  text: string;
  attachments: Attachment[];
}

export interface Answer {
  role: 'assistant';
  model: string;
  text: string;
  reasoning: string;
  /** Generated pictures, as data URLs. */
  images: string[];
  usage?: Usage;
  /** Why the answer is not whole. */
  problem?: string;
}

export type Turn = Question | Answer;

const FORMAT = 'modalgate-conversation';
const VERSION = 1;

export function toRequest(model: string, turns: Turn[]): ChatRequest {
  const said = turns.filter((turn) => turn.role === 'user' || turn.text);
  return { model, messages: said.map((turn) => ({ role: turn.role, content: contentOf(turn) })) };
}

function contentOf(turn: Turn): string | ContentPart[] {
  if (turn.role === 'assistant' || turn.attachments.length === 0) return turn.text;
  const files = turn.attachments.map(toPart);
  return turn.text ? [...files, { type: 'text', text: turn.text }] : files;
}

function toPart({ name, kind, value }: Attachment): ContentPart {
  if (kind === 'file') return { type: 'file', file: { file_id: value } };
  return { type: 'file', file: kind === 'data' ? { filename: name, file_data: value } : { file_data: value } };
}

export function toMarkdown(turns: Turn[]): string {
  return `${turns.flatMap(paragraphsOf).filter(Boolean).join('\n\n')}\n`;
}

function paragraphsOf(turn: Turn): (string | undefined)[] {
  if (turn.role === 'user') {
    return ['## You', turn.attachments.map(({ name }) => `- Attached: ${literal(name)}`).join('\n'), turn.text];
  }
  return [
    `## ${literal(turn.model)}`,
    turn.reasoning && `> ${turn.reasoning.replaceAll('\n', '\n> ')}`,
    turn.text,
    ...turn.images.map((url) => `![Generated picture](${url})`),
    turn.problem && `**${literal(turn.problem)}**`,
    turn.usage && `*${formatUsage(turn.usage)}*`,
  ];
}

function literal(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>&~]/g, '\\$&');
}

export function toJson(turns: Turn[]): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, turns }, null, 2)}\n`;
}

/** Takes only the fields that it knows, and names the first that is wrong. */
export function fromJson(text: string): Turn[] {
  const saved = parseObject(text);
  if (saved?.format !== FORMAT) throw new Error('This file is not a conversation that the playground exported.');
  if (saved.version !== VERSION) throw wrong('version', `${VERSION}`);
  return listAt(saved.turns, 'turns', readTurn);
}

function readTurn(value: unknown, path: string): Turn {
  const turn = objectAt(value, path);
  const text = textAt(turn.text, `${path}.text`);
  if (turn.role === 'user') {
    return { role: 'user', text, attachments: listAt(turn.attachments, `${path}.attachments`, readAttachment) };
  }
  if (turn.role !== 'assistant') throw wrong(`${path}.role`, '"user" or "assistant"');
  return {
    role: 'assistant',
    model: textAt(turn.model, `${path}.model`),
    text,
    reasoning: textAt(turn.reasoning, `${path}.reasoning`),
    images: listAt(turn.images, `${path}.images`, readImage),
    usage: turn.usage === undefined ? undefined : readUsage(turn.usage, `${path}.usage`),
    problem: turn.problem === undefined ? undefined : textAt(turn.problem, `${path}.problem`),
  };
}

function readAttachment(item: unknown, path: string): Attachment {
  const { name, kind, value } = objectAt(item, path);
  if (kind !== 'data' && kind !== 'url' && kind !== 'file') throw wrong(`${path}.kind`, '"data", "url" or "file"');
  return { name: textAt(name, `${path}.name`), kind, value: textAt(value, `${path}.value`) };
}

function readImage(value: unknown, path: string): string {
  if (typeof value === 'string' && /^data:image\/[\w.+-]+;base64,[\w+/=-]*$/.test(value)) return value;
  throw wrong(path, 'the data URL of a picture');
}

function readUsage(value: unknown, path: string): Usage {
  const { input, output, cost } = objectAt(value, path);
  if (typeof input === 'number' && typeof output === 'number' && (typeof cost === 'number' || cost === null)) {
    return { input, output, cost };
  }
  throw wrong(path, 'the numbers input, output and cost');
}

function objectAt(value: unknown, path: string): JsonObject {
  if (!isObject(value)) throw wrong(path, 'an object');
  return value;
}

function textAt(value: unknown, path: string): string {
  if (typeof value !== 'string') throw wrong(path, 'a string');
  return value;
}

function listAt<Item>(value: unknown, path: string, read: (item: unknown, path: string) => Item): Item[] {
  if (!Array.isArray(value)) throw wrong(path, 'a list');
  return value.map((item, index) => read(item, `${path}[${index}]`));
}

function wrong(path: string, expected: string): Error {
  return new Error(`This conversation cannot be imported: ${path} must be ${expected}.`);
}
