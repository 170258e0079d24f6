import { isObject } from '../../core/json.js';
import { OTHER_SPELLINGS } from '../call/refused-fields.js';

/** Field names go into the log, and a caller can choose them. */
const PLAIN_NAME = /^[A-Za-z_][\w-]{0,63}$/;
const names = (list: string): Set<string> => new Set(list.split(/\s+/).map(comparable));

/** Below these, only the annotations may go. */
const CONTENT = names('messages input contents system systemInstruction tools toolConfig functions');
const ANNOTATIONS = names(`reasoning reasoning_content reasoning_details cache_control prompt_cache_breakpoint refusal
  annotations provider_specific_fields extra_content parsed status phase detail index strict eager_input_streaming`);
/** A message's own `name`, and the ids that Gemini takes and Vertex does not. */
const OPTIONAL_PATHS = /^(messages\.\*\.name|contents\.\*\.parts\.\*\.function(Call|Response)\.id)$/;
/** Without one of these, or anything in it, the request would ask for something else, or with fewer safeguards. */
const ESSENTIAL =
  names(`model stream instructions prompt previous_response_id conversation thread container cachedContent
  tool_choice function_call mcp_servers web_search_options modalities audio response_format format outputConfig
  responseMimeType responseJsonSchema guided_json structured_outputs max_output_tokens maxTokens maxOutputTokens
  max_completion_tokens inference_geo provider guardrailConfig safetySettings moderation extra_body`);
/** A mend is remembered, and in a later request one of these may hold a format or a limit. */
const SETTINGS = names('text output_config generationConfig inferenceConfig additionalModelRequestFields');

/**
 * Finds the field that a provider has named in the body that it was sent, and returns its path if it is optional.
 * Providers name a field in another case, with steps of their own schema in between, or without the object that holds it.
 */
export function droppableField(named: string, body: object): string | undefined {
  const steps = (named.match(/[\w-]+/g) ?? []).filter((step, index) => index > 0 || step !== 'body');
  const path = locate(body, steps) ?? (steps.length === 1 ? locateInSettings(body, steps) : undefined);
  if (!path?.every((step) => step === '*' || PLAIN_NAME.test(step))) return undefined;
  const joined = path.join('.');
  if (OTHER_SPELLINGS.has(joined) || OPTIONAL_PATHS.test(joined)) return joined;
  const own = path.map(comparable);
  if (CONTENT.has(own[0] as string)) {
    const isInSchema = own.some(
      (step) => step.includes('schema') || step.includes('parameters') || step === 'properties',
    );
    return ANNOTATIONS.has(own.at(-1) as string) && !isInSchema && !own.includes('input', 1) ? joined : undefined;
  }
  return own.some((step) => ESSENTIAL.has(step)) || SETTINGS.has(own.at(-1) as string) ? undefined : joined;
}

function locate(node: unknown, [step, ...rest]: string[], isInItem = false): string[] | undefined {
  if (step === undefined) return undefined;
  if (Array.isArray(node)) {
    if (!/^\d+$/.test(step)) return locate(node, rest);
    const inner = locate(node[Number(step)], rest, true);
    return inner && ['*', ...inner];
  }
  if (!isObject(node)) return undefined;
  const keys = Object.keys(node).filter((name) => node[name] !== undefined);
  const key = keys.includes(step) ? step : keys.find((name) => comparable(name) === comparable(step));
  if (key !== undefined && rest.length === 0) return [key];
  const inner = key === undefined ? undefined : locate(node[key], rest);
  if (inner) return [key as string, ...inner];
  // A validator names the branch of a union that it tried, such as a message's role.
  return isInItem ? locate(node, rest) : undefined;
}

/** Bedrock and Gemini keep the settings in objects of their own. */
function locateInSettings(body: object, steps: string[]): string[] | undefined {
  for (const [name, value] of Object.entries(body)) {
    const inner = /(Config|Fields)$/.test(name) ? locate(value, steps) : undefined;
    if (inner) return [name, ...inner];
  }
  return undefined;
}

function comparable(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}
