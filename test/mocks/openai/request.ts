import { readChatPart, readMessages, readSettings } from '../chat/read.js';
import { type ChatBody, type ChatPart, chatShape } from '../chat/shape.js';
import { parse, rejectIf } from '../rejection.js';
import { readResponses } from '../responses/read.js';
import { responsesAnswer } from '../responses/reply.js';
import { isStored } from '../responses/store.js';
import { count } from '../seen.js';
import type { Answer, Received, Seen } from '../types.js';
import type { OpenAiModel } from './models.js';
import { checkOpenAi, checkPatches, isReasoning, UNSUPPORTED } from './rules.js';

type Lookup = (id: string) => OpenAiModel;

export async function checkChat(request: Received, lookup: Lookup, deployment?: string): Promise<ChatBody> {
  const { seen } = request;
  const sent = deployment ? { ...request.body, model: deployment } : request.body;
  const body = parse(chatShape, sent, (_, path) => `Unknown parameter: '${path}'.`);
  const model = lookup(body.model);
  rejectIf(model.responsesOnly, 'This model is only supported in v1/responses and not in v1/chat/completions.', {
    status: 404,
    param: 'model',
  });
  readSettings(body, seen);
  readMessages(body.messages, readPart, seen);
  const format = body.response_format?.type === 'json_schema' ? body.response_format.json_schema : undefined;
  const strictTools = body.tools?.flatMap(({ function: tool }) => (tool.strict ? [tool.parameters] : [])) ?? [];
  checkParameters(body, model, seen);
  await checkOpenAi(model, request, [...strictTools, format?.strict && format.schema]);
  const parts = body.messages.flatMap(({ content }) => (Array.isArray(content) ? content : []));
  await checkPatches(
    model,
    seen,
    parts.flatMap((part) => (part.type === 'image_url' ? [part.image_url.detail] : [])),
  );
  return body;
}

function readPart(part: ChatPart, role: string): ReturnType<typeof readChatPart> {
  rejectIf(part.type === 'video_url' || part.type === 'audio_url', `Invalid value: '${part.type}'.`, {
    code: 'invalid_value',
  });
  const read = readChatPart(part);
  if (typeof read === 'string') return read;
  rejectIf(role !== 'user', "Image URLs are only allowed for messages with role 'user'.");
  rejectIf(
    read.kind === 'document' && read.bytes && read.mime !== 'application/pdf',
    'Invalid file data: Expected a base64-encoded data URL with an application/pdf MIME type.',
    { code: 'invalid_value' },
  );
  return read;
}

function checkParameters(body: ChatBody, model: OpenAiModel, seen: Seen): void {
  const refuse = (broken: unknown, param: string, why: string) =>
    rejectIf(broken, `Unsupported parameter: '${param}' ${why}.`, { code: 'unsupported_parameter', param });
  rejectIf(
    (model.recent || (model.noToolsWithEffort && seen.effort)) && body.tools && isReasoning(model, seen),
    `Function tools with reasoning_effort are not supported for ${body.model} in /v1/chat/completions.`,
  );
  rejectIf(
    model.efforts && seen.effort === 'max',
    "Unsupported value: 'reasoning_effort' does not support 'max' with this model.",
    UNSUPPORTED,
  );
  refuse(
    model.reasoning && body.max_tokens,
    'max_tokens',
    "is not supported with this model. Use 'max_completion_tokens' instead",
  );
  refuse(model.recent && body.n, 'n', 'is not supported with this model');
  refuse(model.noStop && body.stop, 'stop', 'is not supported with this model');
  refuse(body.stream_options && !body.stream, 'stream_options', "is only allowed when 'stream' is enabled");
  refuse(body.top_logprobs != null && !body.logprobs, 'top_logprobs', "is only allowed when 'logprobs' is enabled");
  refuse(body.tool_choice && !body.tools, 'tool_choice', "is only allowed when 'tools' are specified");
  refuse(
    body.parallel_tool_calls !== undefined && !body.tools,
    'parallel_tool_calls',
    "is only allowed when 'tools' are specified",
  );
  rejectIf(
    'web_search_options' in body && !body.model.includes('search'),
    'Web search options not supported with this model.',
    { param: 'web_search_options' },
  );
  const speaks = body.modalities?.includes('audio');
  refuse(speaks && (model.input !== 'audio' || !body.audio), 'modalities', "needs an audio model and 'audio'");
  refuse(speaks && body.stream && body.audio?.format !== 'pcm16', 'audio.format', "must be 'pcm16' when streaming");
  rejectIf(
    model.input === 'audio' && !speaks && !count(seen, 'audio'),
    'This model requires that either input content or output modality contain audio.',
  );
  for (const { id, name } of seen.toolCalls) {
    rejectIf(id.length > 40, 'Invalid tool call id: string too long. Expected a string with maximum length 40.', {
      code: 'string_above_max_length',
    });
    rejectIf(!/^[\w-]{1,64}$/.test(name), 'Invalid tool call name: string does not match pattern.', {
      code: 'invalid_value',
    });
  }
}

export async function acceptResponses(request: Received, lookup: Lookup): Promise<Answer> {
  const body = readResponses(request);
  const model = lookup(body.model);
  rejectIf(model.input === 'audio', `The requested model '${body.model}' is not supported with the Responses API.`);
  rejectIf((body.max_output_tokens ?? 16) < 16, "Invalid 'max_output_tokens': Expected a value >= 16.");
  const format = body.text?.format?.type === 'json_schema' ? body.text.format : undefined;
  const strictTools =
    body.tools?.flatMap((tool) => (tool.type === 'function' && tool.strict ? [tool.parameters] : [])) ?? [];
  await checkOpenAi(model, request, [...strictTools, format?.strict && format.schema]);
  const contents = body.input.map((item) =>
    item.type === 'message'
      ? item.content
      : item.type === 'function_call_output' || item.type === 'custom_tool_call_output'
        ? item.output
        : '',
  );
  const details = contents.flatMap((parts) =>
    typeof parts === 'string' ? [] : parts.flatMap((part) => (part.type === 'input_image' ? [part.detail] : [])),
  );
  await checkPatches(model, request.seen, details);
  for (const { kind, mime } of request.seen.media) {
    rejectIf(
      kind === 'document' && /^(audio|video)\//.test(mime),
      `Invalid file data: got unsupported MIME type '${mime}'.`,
      { code: 'invalid_value' },
    );
  }
  for (const [at, item] of body.input.entries()) {
    const next = body.input[at + 1];
    rejectIf(
      item.type === 'reasoning' &&
        isStored(item.id) &&
        next?.type === 'message' &&
        !next.id &&
        next.role === 'assistant',
      `Item '${item.id}' of type 'reasoning' was provided without its required following item.`,
      { param: 'input' },
    );
  }
  return responsesAnswer(body);
}
