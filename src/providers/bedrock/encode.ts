import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { ChatRequest, Tool } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { encodeToolChoice as claudeToolChoice } from '../anthropic/encode.js';
import { StrictSchemas } from '../anthropic/strict-schemas.js';
import { nativeFields } from '../native-fields.js';
import { askForFormat } from '../prepare/format.js';
import type { ModelCall } from '../provider.js';
import { splitSystem } from '../split-system.js';
import { cachePoints } from './cache-points.js';
import { citableDocuments } from './citable-documents.js';
import { MediaBlocks, needsCitations } from './media.js';
import { encodeMessages } from './messages.js';
import { fitNovaEffort, ownThinkingFields, reasoningFields, sealFormatOf } from './reasoning.js';
import type { ReplyContext } from './reply-reader.js';
import { withoutUnusableTools } from './unusable-tools.js';

/** Converse's own fields, which a caller may add to a request. */
const UNDERSTOOD = ['guardrailConfig', 'performanceConfig', 'requestMetadata'];
/** Where Claude names the sequence that it stopped at, in a plain reply and in a stream. Converse skips a missing one. */
const STOP_SEQUENCE_PATHS = ['/stop_sequence', '/delta/stop_sequence'];

export function encode(original: ModelCall): { body: object; context: ReplyContext } {
  const { profile, warnings } = original;
  let request = fitNovaEffort(withoutUnusableTools(original.request, warnings), original);
  const schemas = new StrictSchemas(warnings);
  const citable = citableDocuments(request.messages, original);
  // Citations exclude structured output, and without them the model would not see the pages of a PDF.
  const cites =
    citable.size > 0 ||
    request.messages.some(({ parts }) => parts.some((part) => part.type === 'media' && needsCitations(part, profile)));
  const outputConfig = cites ? undefined : encodeFormat(request, schemas);
  if (request.format && !outputConfig) request = askForFormat(request, request.format, warnings);

  const call = { ...original, request };
  const { system, turns } = splitSystem(request.messages);
  const { temperature, topP, topK } = request.sampling;
  const { thinking, output_config, ...native } = nativeFields(original, undefined, [
    ...UNDERSTOOD,
    ...ownThinkingFields(call),
  ]);
  // Only Claude's own spelling of the choice can forbid parallel calls, and the two spellings exclude each other.
  const isSerial = request.parallelToolCalls === false;
  const tools = request.tools.flatMap((tool) => encodeTool(tool, schemas, call));
  const media = new MediaBlocks(profile, citable);
  const body = {
    system:
      system.length > 0 ? system.flatMap(({ text, cache }) => [{ text }, ...cachePoints(cache, call)]) : undefined,
    messages: encodeMessages(turns, media, call),
    inferenceConfig: unlessEmpty({ maxTokens: request.maxTokens, temperature, topP, stopSequences: request.stop }),
    toolConfig: tools.length > 0 ? { tools, toolChoice: isSerial ? undefined : encodeToolChoice(request) } : undefined,
    outputConfig,
    additionalModelRequestFields: unlessEmpty({
      ...reasoningFields(call, { thinking, output_config }),
      top_k: topK,
      tool_choice: isSerial ? claudeToolChoice(request) : undefined,
    }) as Bedrock.ConverseRequest['additionalModelRequestFields'],
    additionalModelResponseFieldPaths: request.stop && profile.traits.claude ? STOP_SEQUENCE_PATHS : undefined,
    ...native,
  } satisfies Omit<Bedrock.ConverseRequest, 'modelId'>;
  return { body, context: { sealFormat: sealFormatOf(profile), titles: media.titles, stop: request.stop } };
}

function encodeFormat({ format }: ChatRequest, schemas: StrictSchemas): Bedrock.OutputConfig | undefined {
  if (format?.type !== 'schema') return undefined;
  const schema = schemas.forFormat(format.schema);
  if (!schema) return undefined;
  const name = /^[\w-]{1,64}$/.test(format.name) ? format.name : 'answer';
  const jsonSchema = { name, description: format.description || undefined, schema: JSON.stringify(schema) };
  return { textFormat: { type: 'json_schema', structure: { jsonSchema } } };
}

function encodeTool(tool: Tool, schemas: StrictSchemas, call: ModelCall): Bedrock.Tool[] {
  const { strictTools, claude } = call.profile.traits;
  if (tool.strict && !strictTools) call.warnings.changed('tools', 'strict was dropped, as the model does not take it');
  if (tool.cache && !claude) call.warnings.changed('cache_control', 'the model takes no mark on a tool');
  const strictSchema = strictTools ? schemas.forTool(tool) : undefined;
  const toolSpec = {
    name: tool.name,
    description: tool.description || undefined,
    inputSchema: { json: strictSchema ?? tool.parameters } as Bedrock.ToolInputSchema,
    strict: strictSchema ? true : undefined,
  };
  return [{ toolSpec }, ...(claude ? cachePoints(tool.cache, call) : [])];
}

function encodeToolChoice({ toolChoice }: ChatRequest): Bedrock.ToolChoice | undefined {
  if (typeof toolChoice === 'object') return { tool: { name: toolChoice.name } };
  if (toolChoice === 'required') return { any: {} };
  return toolChoice && { auto: {} };
}

function unlessEmpty<Fields extends JsonObject>(fields: Fields): Fields | undefined {
  return Object.values(fields).some((value) => value !== undefined) ? fields : undefined;
}
