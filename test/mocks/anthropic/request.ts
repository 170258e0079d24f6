import { type ClaudeModel, claudeModel } from '../claude/models.js';
import { checkClaude, checkClaudeMedia, checkPairing, type ToolTurn } from '../claude/rules.js';
import { replayThinking, signThinking } from '../claude/signatures.js';
import { countAnswer, only } from '../counter.js';
import { header } from '../credentials.js';
import { countKey } from '../json.js';
import { decodeBase64, MB } from '../media.js';
import { parse, rejectIf } from '../rejection.js';
import { addText } from '../seen.js';
import type { Answer, Received, Seen } from '../types.js';
import { messagesAnswer } from './reply.js';
import { type Block, type MessagesBody, messagesShape } from './shape.js';
import { storeThread, withThread } from './threads.js';

export async function acceptMessages(request: Received): Promise<Answer> {
  rejectIf(request.raw.length > 128 * MB, 'Request exceeds the maximum allowed number of bytes.', { status: 413 });
  const whole = withThread(request.body);
  const body = parse(messagesShape, whole, (_, path) => `${path}: Extra inputs are not permitted`);
  const { seen } = request;
  const choice = body.tool_choice;
  seen.model = body.model;
  seen.maxTokens = body.max_tokens;
  seen.tools = body.tools?.map((tool) => tool.name) ?? [];
  seen.toolChoice =
    choice?.type === 'tool' ? { name: choice.name } : choice?.type === 'any' ? 'required' : choice?.type;
  seen.schema = body.output_config?.format?.schema;
  seen.jsonMode = seen.schema !== undefined;
  seen.effort = body.output_config?.effort ?? undefined;
  seen.cacheMarks = countKey(body, 'cache_control');
  for (const block of body.system ?? []) addText(seen, block.text, 'system');

  const model = claudeModel(body.model);
  checkHeaders(request, body);
  readMessages(body, model, seen);
  checkPairing(toolTurns(body));
  const last = body.messages.at(-1);
  const closing = last?.content.at(-1);
  checkClaude(
    model,
    {
      thinking: body.thinking,
      temperature: body.temperature,
      topP: body.top_p,
      topK: body.top_k,
      stop: body.stop_sequences,
      prefill:
        last?.role === 'assistant' && !body.compaction ? (closing?.type === 'text' ? closing.text : '') : undefined,
      tools:
        body.tools?.flatMap((tool) =>
          'input_schema' in tool ? { schema: tool.input_schema, strict: tool.strict } : [],
        ) ?? [],
      citations: body.messages.some(({ content }) =>
        content.some((block) => block.type === 'document' && block.citations?.enabled),
      ),
    },
    seen,
  );
  await checkClaudeMedia(model, seen, { imageBase64: 10 * MB, documentsCount: false });
  const sign = (text: string) => signThinking(text, prefix(body, body.messages.length), seen);
  return messagesAnswer(body, sign, (id, content) => storeThread(id, whole, content));
}

export async function acceptCount(request: Received): Promise<Answer> {
  const fields = ['model', 'messages', 'system', 'tools', 'tool_choice', 'thinking', 'output_config', 'cache_control'];
  await acceptMessages({ ...request, body: { ...only(request.body, fields), max_tokens: 64_000 } });
  return countAnswer('input_tokens');
}

function checkHeaders(request: Received, body: MessagesBody): void {
  const version = header(request, 'anthropic-version');
  rejectIf(!['2023-06-01', '2026-10-21'].includes(version), 'anthropic-version: a valid version is required');
  const binding = header(request, 'anthropic-beta').includes('thinking-binding-controls-2026-08-01');
  rejectIf(
    countKey(body.thinking, 'block_binding') && !binding,
    'thinking.block_binding: Extra inputs are not permitted',
  );
  if (version === '2023-06-01') return;
  for (const field of ['temperature', 'top_p', 'top_k'])
    rejectIf(field in body, `${field}: Extra inputs are not permitted`);
  for (const { role, content } of body.messages) {
    for (const block of content) {
      rejectIf(
        role === 'assistant' && block.type === 'document',
        'document blocks are not permitted in assistant turns',
      );
      rejectIf(
        role === 'user' && block.type === 'text' && block.citations?.length,
        'citations are not permitted on user text',
      );
    }
  }
}

function readMessages(body: MessagesBody, model: ClaudeModel, seen: Seen): void {
  const { messages, thinking } = body;
  const dropOnMismatch =
    thinking?.type !== 'disabled' && thinking?.block_binding?.prefix_mismatch_behavior === 'drop_block';
  for (const [at, message] of messages.entries()) {
    const { role, content } = message;
    const next = messages[at + 1];
    // A change of effort alone is not a turn.
    if (role === 'system' && content.length === 0 && message.output_config) continue;
    rejectIf(
      content.length === 0 && (next || role !== 'assistant'),
      `messages.${at}: all messages must have non-empty content`,
    );
    if (role === 'system') {
      rejectIf(!model.laterSystem, `messages.${at}: role 'system' is not supported on this model`);
      const before = messages[at - 1];
      const followsResult = before?.content.at(-1)?.type.endsWith('_tool_result');
      rejectIf(
        !before || (before.role === 'assistant' && !followsResult) || next?.role === 'user',
        `messages.${at}: a system message must follow a user turn and precede an assistant turn`,
      );
      for (const block of content) if (block.type === 'text') addText(seen, block.text, 'system');
      continue;
    }
    for (const [index, block] of content.entries()) {
      if (block.type !== 'thinking') readBlock(block, seen, false);
      else
        replayThinking(
          {
            text: block.thinking,
            signature: block.signature,
            path: `messages.${at}.content.${index}`,
            prefix: prefix(body, at),
          },
          { model, dropOnMismatch },
          seen,
        );
    }
  }
}

function readBlock(block: Block | { type: 'tool_reference' }, seen: Seen, inToolResult: boolean): void {
  if (block.type === 'text') addText(seen, block.text);
  if (block.type === 'tool_use') seen.toolCalls.push({ id: block.id, name: block.name, args: block.input });
  if (block.type === 'tool_result') {
    const content = block.content ?? [];
    const text = content.flatMap((inner) => (inner.type === 'text' ? inner.text : [])).join('\n');
    rejectIf(
      block.is_error && content.some((inner) => inner.type === 'image'),
      'tool_result: all content must be type `text` if `is_error` is true',
    );
    seen.toolResults.push({ id: block.tool_use_id, text });
    for (const inner of content) readBlock(inner, seen, true);
  }
  if (block.type === 'search_result') for (const { text } of block.content) addText(seen, text);
  if (block.type !== 'image' && block.type !== 'document') return;
  const { source } = block;
  const media = {
    kind: block.type,
    mime: '',
    inToolResult,
    ...(block.type === 'document' && block.title && { name: block.title }),
  };
  if (source.type === 'text') addText(seen, source.data);
  if (source.type === 'content') for (const inner of source.content) readBlock(inner, seen, inToolResult);
  if (source.type === 'url') seen.media.push({ ...media, uri: source.url });
  if (source.type === 'file') seen.media.push({ ...media, fileId: source.file_id });
  if (source.type === 'base64')
    seen.media.push({ ...media, mime: source.media_type, bytes: decodeBase64(source.data) });
}

/** The server merges neighbours of one role before it pairs calls with results. */
function toolTurns({ messages }: MessagesBody): ToolTurn[] {
  const turns: ToolTurn[] = [];
  for (const [at, { role, content }] of messages.entries()) {
    if (messages[at - 1]?.role !== role) turns.push({ calls: [], blocks: [] });
    for (const block of content) {
      if (block.type === 'tool_use') turns.at(-1)?.calls.push(block.id);
      turns.at(-1)?.blocks.push(block.type === 'tool_result' ? block.tool_use_id : undefined);
    }
  }
  return turns;
}

function prefix({ system, tools, messages }: MessagesBody, length: number): unknown {
  const blocks = messages
    .slice(0, length)
    .flatMap(({ role, content }) =>
      content.flatMap((block) => (block.type.endsWith('thinking') ? [] : { role, ...block })),
    );
  return JSON.parse(
    JSON.stringify([system, tools, blocks], (key, value) => (key === 'cache_control' ? undefined : value)),
  );
}
