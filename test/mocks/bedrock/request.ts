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
  rejectIf(
    streamed && body.toolConfig && model.noStreamedTools,
    "This model doesn't support tool use in streaming mode.",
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
  const choice = Object.keys(body.toolConfig?.toolChoice ?? {})[0];
  const extra = body.additionalModelRequestFields;
  const blank = stopSequences?.findIndex((stop) => !stop.trim()) ?? -1;
  rejectIf(
    blank >= 0,
    `The stop sequence value at inferenceConfig.stopSequences.${blank} is blank. Try again with a non blank stop sequence.`,
  );
  refuse(model.noSampling && temperature != null, 'temperature');
  refuse(model.noSampling && topP != null, 'topP');
  refuse(model.noStop && stopSequences?.length, 'stopSequences');
  refuse(
    (choice === 'any' || choice === 'tool') && model.choices?.includes(choice) === false,
    `toolConfig.toolChoice.${choice}`,
  );
  refuse(!model.claude && !model.structuredOutput && body.outputConfig, 'outputConfig');
  rejectIf(model.noTools && body.toolConfig, "This model doesn't support tool use.");
  rejectIf(
    !model.claude && !model.nova && seen.cacheMarks,
    'You invoked an unsupported model or your request did not allow prompt caching. See the documentation for more information.',
    { status: 403 },
  );
  rejectIf(
    model.nova && body.toolConfig?.tools.some((tool) => tool.cachePoint),
    'Malformed input request: #/toolConfig/tools/0: extraneous key [cachePoint] is not permitted',
  );
  rejectIf(
    extra.reasoningConfig?.maxReasoningEffort === 'high' && maxTokens,
    'maxTokens must be unset when maxReasoningEffort is high.',
  );
  rejectIf(
    seen.effort && model.efforts?.includes(seen.effort) === false,
    `The model returned the following errors: Unsupported value: '${seen.effort}' is not supported with the '${seen.model}' model.`,
  );
  rejectIf(seen.cacheMarks > 4, 'A maximum of 4 cache points may be provided.');
  rejectIf(namesUnknownTool(seen), 'toolChoice names a tool that is not in toolConfig.');
  rejectIf(
    maxTokens > (model.maxOutput ?? Infinity),
    `The maximum tokens you requested exceeds the model limit of ${model.maxOutput}.`,
  );
  rejectIf(
    !model.structuredOutput && seen.schema,
    'The model returned the following errors: output_config.format: Extra inputs are not permitted',
  );
  rejectIf(
    !model.structuredOutput && toolSpecs(body).some((tool) => tool.strict),
    'The model returned the following errors: tools.0.custom.strict: Extra inputs are not permitted',
  );
  for (const key of model.lenient ? [] : Object.keys(extra)) {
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
  rejectIf(prefill !== undefined && model.noPrefill, model.noPrefill ?? '');
  // Bedrock shortens the ids that it issued itself.
  const isForeign = ({ id }: { id: string }) => !/^tooluse_[\w-]{22}$/.test(id);
  if (model.shortIds) {
    checkMistralIds({
      ...seen,
      toolCalls: seen.toolCalls.filter(isForeign),
    });
  }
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
