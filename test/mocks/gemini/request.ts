import { schemaNodes } from '../json.js';
import { MB } from '../media.js';
import { parse, rejectIf } from '../rejection.js';
import { count, namesUnknownTool } from '../seen.js';
import type { Answer, Received, Seen } from '../types.js';
import { readContents, refuseCallIds } from './contents.js';
import { checkMedia, type Host } from './media.js';
import { type GeminiModel, geminiModel } from './models.js';
import { generateAnswer } from './reply.js';
import { canonical, type GenerateBody, generateShape } from './shape.js';

// AI Studio's pages give both 20 MB and 100 MB; a request that keeps to the lower is safe.
const REQUEST_BYTES = { gemini: 20 * MB, vertex: 500 * MB };
const CONTEXT_TOKENS = 1_048_576;
const CHARS_PER_TOKEN = 4;
const MODES = { AUTO: 'auto', VALIDATED: 'auto', NONE: 'none', ANY: 'required' } as const;

export async function acceptGenerate(host: Host, request: Received, id: string, streamed: boolean): Promise<Answer> {
  const { seen } = request;
  seen.model = id;
  const model = geminiModel(id);
  rejectIf(streamed && !/[?&]alt=sse\b/.test(request.path), 'This mock streams only with alt=sse.');
  rejectIf(
    request.raw.length > REQUEST_BYTES[host],
    `Request payload size exceeds the limit: ${REQUEST_BYTES[host]} bytes.`,
  );
  const body = parse(
    generateShape,
    canonical(request.body),
    (name, path) => `Invalid JSON payload received. Unknown name "${name}" at '${path}': Cannot find field.`,
  );
  readSettings(body, seen);
  readContents(body, host, model.version, seen);
  if (host === 'vertex' && request.path.startsWith('/v1/')) refuseCallIds(body);
  const tokens = Math.ceil(seen.text.length / CHARS_PER_TOKEN);
  rejectIf(
    tokens > CONTEXT_TOKENS,
    `The input token count (${tokens}) exceeds the maximum number of tokens allowed (${CONTEXT_TOKENS}).`,
  );
  checkSearch(body, host, model, seen);
  checkConfig(body, host, model, seen);
  checkSchemas(body, model, seen);
  rejectIf(
    model.imageOutput && (count(seen, 'audio') || count(seen, 'video')),
    'This input modality is not enabled for this model.',
  );
  await checkMedia(host, model.version, seen);
  return generateAnswer(id, streamed, body.generationConfig.thinkingConfig?.includeThoughts === true);
}

function declarations({ tools = [] }: GenerateBody) {
  return tools.flatMap((tool) => tool.functionDeclarations ?? []);
}

function readSettings(body: GenerateBody, seen: Seen): void {
  const config = body.generationConfig;
  const { mode, allowedFunctionNames: [name, second] = [] } = body.toolConfig?.functionCallingConfig ?? {};
  seen.tools = declarations(body).map((tool) => tool.name);
  seen.toolChoice = mode === 'ANY' && name && !second ? { name } : mode && MODES[mode];
  seen.schema = config.responseJsonSchema ?? config.responseSchema;
  seen.jsonMode = config.responseMimeType === 'application/json';
  seen.effort = config.thinkingConfig?.thinkingLevel?.toLowerCase();
  seen.thinkingBudget = config.thinkingConfig?.thinkingBudget;
  seen.maxTokens = config.maxOutputTokens;
}

function checkConfig(body: GenerateBody, host: Host, model: GeminiModel, { effort, thinkingBudget }: Seen): void {
  const config = body.generationConfig;
  const forcedThinking = model.alwaysThinks || (model.levels.length > 0 && !model.levels.includes('minimal'));
  const [least, most] = model.budget ?? [1, Infinity];
  rejectIf(
    thinkingBudget && thinkingBudget !== -1 && (thinkingBudget < least || thinkingBudget > most),
    `thinking_budget is out of range; supported values are integers from ${least} to ${most}`,
  );
  rejectIf(effort && thinkingBudget !== undefined, 'You can only set only one of thinking budget and thinking level.');
  rejectIf(effort && !model.levels.includes(effort), 'Thinking level is not supported for this model.');
  rejectIf(thinkingBudget === 0 && forcedThinking, 'The model does not support setting thinking_budget to 0.');
  rejectIf(
    model.version >= 4 && (thinkingBudget !== undefined || body.cachedContent),
    'thinking_budget and cached_content are not supported for this model.',
  );
  rejectIf(
    host === 'gemini' && (config.presencePenalty ?? config.frequencyPenalty) != null,
    'Penalty is not enabled for this model.',
  );
  rejectIf(
    model.version >= 3 && (config.candidateCount ?? 1) > 1,
    'Multiple candidates is not enabled for this model.',
  );
  rejectIf(!model.imageOutput && config.responseModalities?.includes('IMAGE'), 'This model only supports text output.');
}

function checkSearch({ tools = [], toolConfig }: GenerateBody, host: Host, model: GeminiModel, seen: Seen): void {
  const search = tools.find((tool) => tool.googleSearch)?.googleSearch;
  const showsCalls = toolConfig?.includeServerSideToolInvocations;
  const unknown = (name: string) => `Invalid JSON payload received. Unknown name "${name}": Cannot find field.`;
  rejectIf(host === 'vertex' && showsCalls !== undefined, unknown('includeServerSideToolInvocations'));
  rejectIf(host === 'gemini' && search?.excludeDomains, unknown('excludeDomains'));
  rejectIf(showsCalls && toolConfig?.functionCallingConfig?.mode === 'AUTO', 'AUTO mode is not supported.');
  if (!search) return;
  rejectIf(model.version < 3 && seen.jsonMode, 'controlled generation is not supported with Search tool.');
  if (seen.tools.length === 0) return;
  rejectIf(model.version < 3, 'Multiple tools are supported only when they are all search tools.');
  rejectIf(
    host === 'gemini' && !showsCalls,
    'Please enable tool_config.include_server_side_tool_invocations to use Built-in tools with Function calling.',
  );
}

function checkSchemas(body: GenerateBody, model: GeminiModel, seen: Seen): void {
  const { responseSchema, responseJsonSchema } = body.generationConfig;
  const both = declarations(body).some((tool) => tool.parameters && tool.parametersJsonSchema);
  rejectIf(both || (responseSchema && responseJsonSchema), 'A schema and a JSON schema must not both be set.');
  rejectIf(seen.schema && !body.generationConfig.responseMimeType, 'A response schema needs a response mime type.');
  rejectIf(
    model.version < 3 && seen.jsonMode && seen.tools.length,
    "Function calling with a response mime type: 'application/json' is unsupported",
  );
  rejectIf(
    seen.toolChoice === 'required' && seen.tools.length === 0,
    'Function calling config is set without function_declarations.',
  );
  rejectIf(namesUnknownTool(seen), 'allowed_function_names should be a subset of the provided function_declarations.');
  for (const node of schemaNodes(responseJsonSchema)) {
    rejectIf('const' in node, 'response_json_schema: const is not supported.');
    rejectIf(
      node.$ref && Object.keys(node).some((key) => !key.startsWith('$')),
      'response_json_schema: $ref cannot have siblings.',
    );
  }
}
