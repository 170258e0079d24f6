import { countKey, tryJson } from '../json.js';
import { decodeBase64, readUrl } from '../media.js';
import { rejectIf } from '../rejection.js';
import { addText, namesUnknownTool } from '../seen.js';
import type { Seen, SeenMedia } from '../types.js';
import type { ChatBody, ChatPart } from './shape.js';

export type Media = Omit<SeenMedia, 'inToolResult'>;

export interface Message<Part> {
  role: string;
  content?: string | Part[] | null;
  tool_calls?: { id: string; function: { name: string; arguments: string } }[] | null;
  tool_call_id?: string;
}

/** Reads messages of the Chat Completions kind, and checks that calls and results pair up. */
export function readMessages<Part>(
  messages: Message<Part>[],
  readPart: (part: Part, role: string) => string | Media,
  seen: Seen,
): void {
  let open: string[] = [];
  const unanswered = () =>
    `An assistant message with 'tool_calls' must be followed by tool messages responding to each 'tool_call_id': ${open}`;
  for (const { role, content, tool_calls: calls, tool_call_id: id = '' } of messages) {
    rejectIf(content == null && !calls?.length, "Invalid value for 'content': expected a string, got null.");
    const parts = typeof content === 'string' ? [content] : (content ?? []).map((part) => readPart(part, role));
    const text = parts.filter((part) => typeof part === 'string').join('\n');
    addText(seen, text, role === 'system' || role === 'developer' ? 'system' : 'text');
    for (const part of parts) if (typeof part !== 'string') seen.media.push({ ...part, inToolResult: role === 'tool' });
    if (role === 'tool') {
      rejectIf(
        !open.includes(id),
        "Messages with role 'tool' must be a response to a preceding message with 'tool_calls'.",
      );
      open.splice(open.indexOf(id), 1);
      seen.toolResults.push({ id, text });
      continue;
    }
    rejectIf(open.length, unanswered());
    open = calls?.map((call) => call.id) ?? [];
    for (const { id, function: call } of calls ?? [])
      seen.toolCalls.push({ id, name: call.name, args: tryJson(call.arguments) });
  }
  rejectIf(open.length, unanswered());
}

type Settings = Pick<
  ChatBody,
  'model' | 'tools' | 'tool_choice' | 'response_format' | 'max_tokens' | 'max_completion_tokens' | 'reasoning_effort'
>;

export function readSettings(body: Settings, seen: Seen): void {
  const { tool_choice: choice, response_format: format } = body;
  seen.model = body.model;
  seen.tools = body.tools?.map((tool) => tool.function.name) ?? [];
  seen.toolChoice = typeof choice === 'string' ? choice : choice ? { name: choice.function.name } : undefined;
  seen.schema = format?.type === 'json_schema' ? format.json_schema.schema : undefined;
  seen.jsonMode = (format?.type ?? 'text') !== 'text';
  seen.effort = body.reasoning_effort ?? undefined;
  seen.maxTokens = body.max_completion_tokens ?? body.max_tokens ?? undefined;
  seen.cacheMarks = countKey(body, 'prompt_cache_breakpoint');
  rejectIf(namesUnknownTool(seen), "Invalid value for 'tool_choice': no such function in 'tools'.");
}

export function readChatPart(part: ChatPart): string | Media {
  switch (part.type) {
    case 'text':
      return part.text;
    case 'refusal':
      return part.refusal;
    case 'image_url':
      return { kind: 'image', ...readUrl(part.image_url.url) };
    case 'video_url':
      return { kind: 'video', ...readUrl(part.video_url.url) };
    case 'audio_url':
      return { kind: 'audio', ...readUrl(part.audio_url.url) };
    case 'input_audio': {
      const { data, format } = part.input_audio;
      return { kind: 'audio', mime: format === 'mp3' ? 'audio/mpeg' : `audio/${format}`, bytes: decodeBase64(data) };
    }
    case 'file':
      return readFile(part.file);
  }
}

export function readFile(file: {
  file_data?: string | null;
  file_id?: string | null;
  filename?: string | null;
}): Media {
  if (file.file_id) return { kind: 'document', mime: '', fileId: file.file_id };
  rejectIf(!file.file_data?.startsWith('data:'), 'Invalid file data: Expected a base64-encoded data URL.', {
    code: 'invalid_value',
  });
  rejectIf(!file.filename, "Missing required parameter: 'filename'.", { code: 'missing_required_parameter' });
  return { kind: 'document', name: file.filename ?? '', ...readUrl(file.file_data ?? '') };
}
