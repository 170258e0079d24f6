import type { z } from 'zod';
import { type Media, type Message, readFile, readMessages } from '../chat/read.js';
import { countKey } from '../json.js';
import { readUrl } from '../media.js';
import { parse, rejectIf } from '../rejection.js';
import { addText, namesUnknownTool } from '../seen.js';
import type { Received, Seen } from '../types.js';
import { encryptReasoning } from './reply.js';
import { type ResponsesBody, type ResponsesPart, responsesShape } from './shape.js';
import { isStored, wholeInput } from './store.js';
import { toolsOf } from './tools.js';

export function readResponses(
  { body: raw, seen }: Received,
  shape: z.ZodType<ResponsesBody> = responsesShape,
): ResponsesBody {
  const body = parse(shape, { ...raw, input: wholeInput(raw) }, (_, path) => `Unknown parameter: '${path}'.`);
  const format = body.text?.format;
  seen.model = body.model;
  seen.tools = toolsOf(body).map(({ name }) => name);
  seen.toolChoice = typeof body.tool_choice === 'object' ? { name: body.tool_choice.name } : body.tool_choice;
  seen.schema = format?.type === 'json_schema' ? format.schema : undefined;
  seen.jsonMode = (format?.type ?? 'text') !== 'text';
  seen.effort = body.reasoning?.effort ?? undefined;
  seen.maxTokens = body.max_output_tokens ?? undefined;
  seen.cacheMarks = countKey(body, 'prompt_cache_breakpoint');
  rejectIf(namesUnknownTool(seen), "Tool choice not found in 'tools' parameter.");
  addText(seen, body.instructions ?? '', 'system');
  readMessages(toMessages(body, seen), readPart, seen);
  return body;
}

function toMessages({ input }: ResponsesBody, seen: Seen): Message<ResponsesPart>[] {
  const messages: Message<ResponsesPart>[] = [];
  for (const item of input) {
    if (item.type === 'message') messages.push(item);
    if (item.type === 'function_call_output' || item.type === 'custom_tool_call_output')
      messages.push({ role: 'tool', tool_call_id: item.call_id, content: item.output });
    if (item.type === 'function_call' || item.type === 'custom_tool_call') {
      const args = item.type === 'function_call' ? item.arguments : JSON.stringify(item.input);
      if (!messages.at(-1)?.tool_calls) messages.push({ role: 'assistant', tool_calls: [] });
      messages.at(-1)?.tool_calls?.push({ id: item.call_id, function: { name: item.name, arguments: args } });
    }
    // A search that the client runs is a call, and either kind of output answers it.
    if (item.type === 'tool_search_call' && item.execution === 'client') {
      if (!messages.at(-1)?.tool_calls) messages.push({ role: 'assistant', tool_calls: [] });
      const call = { name: 'tool_search', arguments: JSON.stringify(item.arguments) };
      messages.at(-1)?.tool_calls?.push({ id: String(item.call_id), function: call });
    }
    if (item.type === 'tool_search_output' && item.execution === 'client')
      messages.push({ role: 'tool', tool_call_id: String(item.call_id), content: '' });
    if (item.type === 'reasoning' && (item.encrypted_content || !isStored(item.id))) {
      const sealed = item.encrypted_content ?? '';
      rejectIf(!sealed, 'Reasoning item not found. Items are not persisted when `store` is set to false.', {
        status: 404,
      });
      rejectIf(sealed !== encryptReasoning(sealed.slice(0, -16)), 'The encrypted content could not be verified.', {
        code: 'invalid_encrypted_content',
      });
      seen.signatures.push(sealed);
    }
  }
  return messages;
}

function readPart(part: ResponsesPart, role: string): string | Media {
  if ('text' in part) return part.text;
  if (part.type === 'refusal') return part.refusal;
  rejectIf(role !== 'user' && role !== 'tool', `Invalid value: '${part.type}' is not supported for role '${role}'.`);
  if (part.type === 'input_file')
    return part.file_url ? { kind: 'document', mime: '', uri: part.file_url } : readFile(part);
  return part.file_id
    ? { kind: 'image', mime: '', fileId: part.file_id }
    : { kind: 'image', ...readUrl(part.image_url ?? '') };
}
