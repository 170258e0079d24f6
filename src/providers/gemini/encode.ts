import { budgetOfEffort } from '../../core/conversation.js';
import { nativeFields } from '../native-fields.js';
import { askForFormat } from '../prepare/format.js';
import type { ModelCall } from '../provider.js';
import { splitSystem } from '../split-system.js';
import { requestResolution } from './media.js';
import { encodeContents } from './messages.js';
import { responseSchema } from './schema.js';
import { encodeToolConfig, encodeTools, searchTool, showsHostedCalls } from './tools.js';

const CARRIED_FIELDS = ['safety_settings', 'safetySettings', 'labels'];
const MIN_BUDGET = 512;
const MIN_SMALL_BUDGET = 128;

export function encode(given: ModelCall): object {
  const search = searchTool(given);
  const call = search ? withFormatBesideSearch(given) : given;
  const hostedCalls = showsHostedCalls(call, search);
  const { system, turns } = splitSystem(call.request.messages);
  const native = nativeFields(call, undefined, CARRIED_FIELDS);
  return {
    systemInstruction: system.length > 0 ? { parts: system.map(({ text }) => ({ text })) } : undefined,
    contents: encodeContents(turns, call, hostedCalls),
    tools: encodeTools(call.request, search),
    toolConfig: encodeToolConfig(call.request, hostedCalls),
    generationConfig: generationConfig(call),
    safetySettings: native.safety_settings ?? native.safetySettings,
    labels: native.labels,
  };
}

/** A model that cannot enforce a format beside functions cannot do so beside Google Search either. */
function withFormatBesideSearch(call: ModelCall): ModelCall {
  const { request, profile, warnings } = call;
  if (!request.format || profile.formats.withTools) return call;
  return { ...call, request: askForFormat(request, request.format, warnings) };
}

function generationConfig(call: ModelCall): object {
  const { request, profile, warnings } = call;
  const { format, imageOutput: image } = request;
  return {
    ...request.sampling,
    maxOutputTokens: request.maxTokens,
    stopSequences: request.stop,
    responseMimeType: format && 'application/json',
    responseJsonSchema: format?.type === 'schema' ? responseSchema(format.schema, warnings) : undefined,
    responseModalities: profile.output.includes('image') ? ['TEXT', 'IMAGE'] : undefined,
    imageConfig: image && { aspectRatio: image.aspectRatio, imageSize: image.size },
    mediaResolution: requestResolution(call),
    thinkingConfig: thinkingConfig(call),
  };
}

function thinkingConfig({ request, profile, warnings }: ModelCall): object | undefined {
  const { effort } = request;
  if (effort === undefined) return undefined;
  if (effort === 'none') return { thinkingBudget: 0 };
  if (profile.reasoning.style !== 'budget') return { thinkingLevel: effort.toUpperCase(), includeThoughts: true };

  const wanted = request.thinkingBudget ?? budgetOfEffort(effort);
  const least = profile.traits.smallBudgets ? MIN_SMALL_BUDGET : MIN_BUDGET;
  const most = Math.max(...profile.reasoning.efforts.map(budgetOfEffort));
  const thinkingBudget = Math.min(Math.max(wanted, least), most);
  if (thinkingBudget !== wanted) warnings.changed('reasoning_effort', `the budget was set to ${thinkingBudget} tokens`);
  return { thinkingBudget, includeThoughts: true };
}
