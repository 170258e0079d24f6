import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { ChatRequest, Tool } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { encodeToolChoice as claudeToolChoice } from '../anthropic/encode.js';
import { StrictSchemas } from '../anthropic/strict-schemas.js';
import { nativeFields } from '../native-fields.js';
import { askForFormat } from '../prepare/format.js';
import type { ModelCall } from '../provider.js';
import { splitSystem } from '../split-system.js';
import { needsCitations } from './media.js';
import { cachePoints, encodeMessages } from './messages.js';
import { reasoningFields } from './reasoning.js';
import { withoutUnusableTools } from './unusable-tools.js';

/** Converse's own fields, which a caller may add to a request. */
const UNDERSTOOD = ['guardrailConfig', 'performanceConfig', 'requestMetadata'];

export function encode(original: ModelCall): object {
  const { profile, warnings } = original;
  let request = withoutUnusableTools(original.request, warnings);
  const schemas = new StrictSchemas(warnings);
  const { format } = request;
  // Citations exclude structured output, and without them the model would not see the pages.
  const cites = request.messages.some(({ parts }) =>
    parts.some((part) => part.type === 'media' && needsCitations(part, profile)),
  );
  const schema = format?.type === 'schema' && !cites ? schemas.forFormat(format.schema) : undefined;
  if (format && !schema) request = askForFormat(request, format, warnings);

  const call = { ...original, request };
  const { system, turns } = splitSystem(request.messages);
  const { temperature, topP, topK } = request.sampling;
  // Only Claude's own spelling of the choice can forbid parallel calls, and the two spellings exclude each other.
  const isSerial = request.parallelToolCalls === false;
  const tools = request.tools.flatMap((tool) => encodeTool(tool, schemas, call));
  return {
    system:
      system.length > 0 ? system.flatMap(({ text, cache }) => [{ text }, ...cachePoints(cache, call)]) : undefined,
    messages: encodeMessages(turns, call) as Bedrock.Message[],
    inferenceConfig: unlessEmpty({ maxTokens: request.maxTokens, temperature, topP, stopSequences: request.stop }),
    toolConfig: tools.length > 0 ? { tools, toolChoice: isSerial ? undefined : encodeToolChoice(request) } : undefined,
    outputConfig: schema && {
      textFormat: { type: 'json_schema', structure: { jsonSchema: { schema: JSON.stringify(schema) } } },
    },
    additionalModelRequestFields: unlessEmpty({
      ...reasoningFields(call),
      top_k: topK,
      tool_choice: isSerial ? claudeToolChoice(request) : undefined,
    }) as Bedrock.ConverseRequest['additionalModelRequestFields'],
    ...nativeFields(original, undefined, UNDERSTOOD),
  } satisfies Omit<Bedrock.ConverseRequest, 'modelId'>;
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
