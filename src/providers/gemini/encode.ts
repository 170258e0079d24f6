import { budgetOfEffort, type ChatRequest, type Tool } from '../../core/conversation.js';
import { nativeFields } from '../native-fields.js';
import type { ModelCall } from '../provider.js';
import { splitSystem } from '../split-system.js';
import { requestResolution } from './media.js';
import { encodeContents } from './messages.js';
import { responseSchema } from './schema.js';

const CARRIED_FIELDS = ['safety_settings', 'safetySettings', 'labels'];
const MIN_BUDGET = 512;
const MAX_BUDGET = 24576;
const MODES = { auto: 'AUTO', none: 'NONE', required: 'ANY' } as const;

export function encode(call: ModelCall): object {
  const { request } = call;
  const { system, turns } = splitSystem(request.messages);
  const native = nativeFields(call, undefined, CARRIED_FIELDS);
  const hasTools = request.tools.length > 0;
  return {
    systemInstruction: system.length > 0 ? { parts: system.map(({ text }) => ({ text })) } : undefined,
    contents: encodeContents(turns, call),
    tools: hasTools ? [{ functionDeclarations: request.tools.map(encodeTool) }] : undefined,
    toolConfig: hasTools ? { functionCallingConfig: encodeToolChoice(request) } : undefined,
    generationConfig: generationConfig(call),
    safetySettings: native.safety_settings ?? native.safetySettings,
    labels: native.labels,
  };
}

function encodeTool({ name, description, parameters }: Tool): object {
  return { name, description: description || undefined, parametersJsonSchema: parameters };
}

function encodeToolChoice({ toolChoice = 'auto', tools }: ChatRequest): object {
  if (typeof toolChoice === 'object') return { mode: 'ANY', allowedFunctionNames: [toolChoice.name] };
  return { mode: toolChoice === 'auto' && tools.some((tool) => tool.strict) ? 'VALIDATED' : MODES[toolChoice] };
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
  const thinkingBudget = Math.min(Math.max(wanted, MIN_BUDGET), MAX_BUDGET);
  if (thinkingBudget !== wanted) {
    warnings.changed('reasoning_effort', `the model's budget is ${MIN_BUDGET} to ${MAX_BUDGET} tokens`);
  }
  return { thinkingBudget, includeThoughts: true };
}
