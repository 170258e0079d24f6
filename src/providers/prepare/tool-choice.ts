import { GatewayError } from '../../core/errors.js';
import type { Draft } from './draft.js';
import { isReasoning } from './parameters.js';

export function fitToolChoice(draft: Draft): void {
  const { request, profile, warnings } = draft;
  const rules = profile.tools;
  if (request.tools.length === 0 && !request.nativeTools?.length) {
    request.toolChoice = undefined;
    request.parallelToolCalls = undefined;
    return;
  }
  if (!rules.supported || request.tools.length > rules.maxCount) {
    const takes = rules.supported ? `at most ${rules.maxCount}` : 'none';
    const message = `The request has ${request.tools.length} tools, and the model takes ${takes}. Send fewer, or use another model.`;
    throw new GatewayError('invalid_request', message, { param: 'tools' });
  }
  if (request.parallelToolCalls !== undefined && !rules.serial) {
    if (!request.parallelToolCalls) warnings.dropped('parallel_tool_calls');
    request.parallelToolCalls = undefined;
  }

  const choice = request.toolChoice;
  if (choice === undefined || choice === 'auto' || choice === 'none') return;
  const name = choice === 'required' ? undefined : choice.name;
  if (rules.forced === 'never') {
    askForToolCall(draft, name);
    return;
  }
  if (rules.forced === 'without-reasoning' && isReasoning(request, profile)) {
    request.effort = 'none';
    warnings.dropped('reasoning_effort', 'the model cannot reason when a tool call is forced');
  }
  if (name !== undefined && !rules.named) {
    request.tools = request.tools.filter((tool) => tool.name === name);
    request.toolChoice = 'required';
  }
}

/** The request goes last, where it leaves the cached prompt alone. */
function askForToolCall({ request, warnings, substitutions }: Draft, name: string | undefined): void {
  const text = name ? `Respond by calling the tool \`${name}\`.` : 'Respond by calling one of the tools.';
  request.messages = [...request.messages, { role: 'user', parts: [{ type: 'text', text }] }];
  request.toolChoice = 'auto';
  substitutions.addedTurn = true;
  warnings.changed('tool_choice', 'the model cannot be forced to call a tool, so it was asked to');
}
