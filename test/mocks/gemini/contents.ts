import { countKey } from '../json.js';
import { rejectIf } from '../rejection.js';
import { addText } from '../seen.js';
import type { Seen } from '../types.js';
import { type Host, readMedia } from './media.js';
import { isSignature } from './reply.js';
import type { GenerateBody, Part } from './shape.js';

const SKIP = 'skip_thought_signature_validator';
const MODEL_TURN = 'Requests ending with a model turn are not supported.';
const UNPAIRED =
  'Please ensure that the number of function response parts is equal to the number of function call parts of the function call turn.';

export function readContents(
  { contents, systemInstruction }: GenerateBody,
  host: Host,
  version: number,
  seen: Seen,
): void {
  for (const { text } of systemInstruction?.parts ?? []) {
    rejectIf(!text, 'system_instruction must hold non-empty text only.');
    addText(seen, text ?? '', 'system');
  }
  const turnStart = contents.findLastIndex(
    ({ role, parts }) => role === 'user' && !parts.some((part) => part.functionResponse),
  );
  let open: string[] = [];
  for (const [at, { role, parts }] of contents.entries()) {
    const calls = parts.filter((part) => part.functionCall);
    const answered = parts.flatMap((part) => part.functionResponse?.name ?? []);
    rejectIf(answered.sort().join() !== open.sort().join() || (answered.length && role !== 'user'), UNPAIRED);
    rejectIf(
      calls.length && (role !== 'model' || contents[at - 1]?.role !== 'user'),
      'Please ensure that function call turn comes immediately after a user turn or after a function response turn.',
    );
    rejectIf(
      version >= 3 && at > turnStart && calls[0] && !calls[0].thoughtSignature,
      'Function call is missing a thought_signature in functionCall parts.',
    );
    rejectIf(host === 'vertex' && version >= 3 && answered.length && !parts.at(-1)?.functionResponse, MODEL_TURN);
    open = calls.flatMap((part) => part.functionCall?.name ?? []);
    for (const [index, part] of parts.entries()) {
      checkPart(part, host, version, `contents[${at}].parts[${index}]`);
      readPart(part, seen);
    }
  }
  rejectIf(open.length, UNPAIRED);
  rejectIf(version >= 3.6 && contents.at(-1)?.role === 'model', MODEL_TURN);
}

/** Vertex's `v1` has no ids on calls and results, though its `v1beta1` has. */
export function refuseCallIds({ contents }: GenerateBody): void {
  const hasId = ({ functionCall, functionResponse }: Part) => (functionCall ?? functionResponse)?.id !== undefined;
  const at = contents.findIndex(({ parts }) => parts.some(hasId));
  rejectIf(at >= 0, `Invalid JSON payload received. Unknown name "id" at 'contents[${at}]'`);
}

function checkPart(part: Part, host: Host, version: number, path: string): void {
  const { text, inlineData, fileData, functionCall, functionResponse } = part;
  const hosted = [part.toolCall, part.toolResponse, part.executableCode, part.codeExecutionResult];
  const hasText = text !== undefined || (part.thought && part.thoughtSignature);
  const data = [hasText, inlineData, fileData, functionCall, functionResponse, ...hosted];
  rejectIf(
    data.filter(Boolean).length !== 1,
    `${path}.data: required oneof field 'data' must have one initialized field`,
  );
  rejectIf(
    host === 'vertex' && text === '' && !part.thoughtSignature,
    'Unable to submit request because it must have a text parameter.',
  );
  rejectIf(
    host === 'vertex' && (part.toolCall ?? part.toolResponse),
    `Invalid JSON payload received. Unknown name "toolCall" at '${path}'`,
  );
  rejectIf(version < 3 && functionResponse?.parts, 'Multimodal function responses are not supported for this model.');
  rejectIf(version < 3 && part.mediaResolution, 'Per-part media resolution is not supported for this model.');
  rejectIf(
    version < 3.5 && part.mediaProcessing === 'AGENTIC',
    'Agentic media processing is not supported for this model.',
  );
  rejectIf(
    countKey(functionResponse?.response, '$ref') && !functionResponse?.parts,
    'The referenced name in function_response.response does not match a display_name in function_response.parts.',
  );
}

function readPart(part: Part, seen: Seen): void {
  const { thoughtSignature: signature, functionCall: call, functionResponse: result } = part;
  if (signature && signature !== SKIP) {
    rejectIf(!isSignature(signature, seen.model), 'Corrupted thought signature.');
    seen.signatures.push(signature);
  }
  if (!part.thought) addText(seen, part.text ?? '');
  seen.media.push(...readMedia(part, false));
  if (call) seen.toolCalls.push({ id: call.id ?? '', name: call.name, args: call.args ?? {} });
  if (!result) return;
  const output = result.response.output ?? result.response.error ?? result.response;
  const text = typeof output === 'string' ? output : JSON.stringify(output);
  seen.toolResults.push({ id: result.id ?? '', text });
  addText(seen, text);
  seen.media.push(...(result.parts ?? []).flatMap((inner) => readMedia(inner, true)));
}
