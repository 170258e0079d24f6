import { checkClaude } from '../claude/rules.js';
import { signThinking } from '../claude/signatures.js';
import { countKey, tryJson } from '../json.js';
import { MB } from '../media.js';
import { checkMistralIds } from '../mistral.js';
import { parse, rejectIf } from '../rejection.js';
import { namesUnknownTool } from '../seen.js';
import type { Answer, Received, Seen } from '../types.js';
import { newId } from '../wire.js';
import { checkMedia } from './media.js';
import { prefix, readMessages } from './messages.js';
import { type BedrockModel, bedrockModel } from './models.js';
import { converseAnswer } from './reply.js';
import { type ConverseBody, converseShape } from './shape.js';

export async function acceptConverse(request: Received, id: string, streamed: boolean): Promise<Answer> {
  const { seen } = request;
  seen.model = id;
  const model = bedrockModel(id);
  rejectIf(request.raw.length > (model.claude ? 20 : 25) * MB, 'Input is too long for requested model.');
  const body = parse(
    converseShape,
    request.body,
    (_, path) => `Malformed input request: extraneous key [${path}] is not permitted`,
  );
  readSettings(body, seen);
  readMessages(body, model, seen);
  checkSettings(body, model, seen);
  checkFamily(body, model, seen);
  await checkMedia(model, seen);
  return converseAnswer(streamed, {
    sign: (text) => (model.claude ? signThinking(text, prefix(body, body.messages.length), seen) : undefined),
    callId: () => (model.shortIds ? newId('', 9) : newId('tooluse_', 22)),
  });
}

function toolSpecs({ toolConfig }: ConverseBody) {
  return toolConfig?.tools.flatMap((tool) => tool.toolSpec ?? []) ?? [];
}

function readSettings(body: ConverseBody, seen: Seen): void {
  const extra = body.additionalModelRequestFields;
  const choice = body.toolConfig?.toolChoice;
  const type = choice ? Object.keys(choice)[0] : extra.tool_choice?.type;
  const name = choice?.tool?.name ?? extra.tool_choice?.name;
  const schema = body.outputConfig?.textFormat?.structure.jsonSchema.schema;
  rejectIf(
    choice && extra.tool_choice,
    'The additional field tool_choice conflicts with the existing field toolConfig.toolChoice.',
  );
  rejectIf(schema !== undefined && !tryJson(schema), 'outputConfig.textFormat: the schema is not valid JSON.');
  seen.tools = toolSpecs(body).map((tool) => tool.name);
  seen.toolChoice = name
    ? { name }
    : type === 'any'
      ? 'required'
      : type === 'auto' || type === 'none'
        ? type
        : undefined;
  seen.schema = schema ? tryJson(schema) : extra.output_config?.format?.schema;
  seen.jsonMode = seen.schema !== undefined;
  seen.effort =
    body.outputConfig?.effort ??
    extra.output_config?.effort ??
    extra.reasoning?.effort ??
    extra.reasoning_effort ??
    extra.reasoningConfig?.maxReasoningEffort;
  seen.maxTokens = body.inferenceConfig.maxTokens;
  seen.cacheMarks = countKey(body, 'cachePoint');
}

function checkSettings(body: ConverseBody, model: BedrockModel, seen: Seen): void {
  const { temperature, topP, stopSequences, maxTokens = 0 } = body.inferenceConfig;
  const refuse = (broken: unknown, field: string) =>
    rejectIf(broken, `This model doesn't support the ${field} field. Remove ${field} and try again.`);
  const fullFeatured = model.claude || model.nova;
  refuse(model.noSampling && temperature != null, 'temperature');
  refuse(model.noSampling && topP != null, 'topP');
  refuse(model.noStop && stopSequences?.length, 'stopSequences');
  refuse(!fullFeatured && typeof seen.toolChoice === 'object', 'toolConfig.toolChoice.tool');
  refuse(!fullFeatured && seen.cacheMarks, 'cachePoint');
  rejectIf(seen.cacheMarks > 4, 'A maximum of 4 cache points may be provided.');
  rejectIf(namesUnknownTool(seen), 'toolChoice names a tool that is not in toolConfig.');
  rejectIf(
    maxTokens > (model.maxOutput ?? Infinity),
    `The maximum tokens you requested exceeds the model limit of ${model.maxOutput}.`,
  );
  rejectIf(
    model.noStructuredOutput && (seen.schema || toolSpecs(body).some((tool) => tool.strict)),
    'The model returned the following errors: output_config.format, strict: Extra inputs are not permitted',
  );
  for (const key of Object.keys(body.additionalModelRequestFields)) {
    rejectIf(
      !model.extra.includes(key),
      `The model returned the following errors: ${key}: Extra inputs are not permitted`,
    );
  }
}

function checkFamily(body: ConverseBody, model: BedrockModel, seen: Seen): void {
  const last = body.messages.at(-1);
  const prefill = last?.role === 'assistant' ? (last.content.at(-1)?.text ?? '') : undefined;
  rejectIf(prefill !== prefill?.trimEnd(), 'final assistant content cannot end with trailing whitespace');
  if (model.shortIds) checkMistralIds(seen);
  if (!model.claude) return;
  checkClaude(
    model.claude,
    {
      thinking: body.additionalModelRequestFields.thinking,
      temperature: body.inferenceConfig.temperature ?? undefined,
      topP: body.inferenceConfig.topP ?? undefined,
      topK: body.additionalModelRequestFields.top_k,
      stop: body.inferenceConfig.stopSequences,
      prefill,
      tools: toolSpecs(body).map((tool) => ({ schema: tool.inputSchema.json, strict: tool.strict })),
      citations: body.messages.some(({ content }) => content.some((block) => block.document?.citations?.enabled)),
    },
    seen,
  );
}
