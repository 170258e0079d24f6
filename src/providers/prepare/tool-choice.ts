import { sourceOf } from '../../core/caller-json.js';
import { GatewayError } from '../../core/errors.js';
import { originalOf } from '../../core/response-items.js';
import type { Draft } from './draft.js';
import { isReasoning } from './parameters.js';

/** Where the provider has no such choice, the model is offered only the tools that it may call. */
export function fitAllowedTools({ request, profile, warnings, isRelayed }: Draft): void {
  const { allowedTools: allowed, tools } = request;
  if (!allowed) return;
  const { traits } = profile;
  const needsStandIns = !traits.customTools && tools.some(originalOf);
  if (isRelayed && (traits.allowedTools || traits.anyFields) && !needsStandIns) return;
  request.tools = tools.filter(({ name }) => allowed.has(name));
  request.allowedTools = undefined;
  warnings.changed('tool_choice', 'the model was offered only the tools that it allows');
}

export function fitToolChoice(draft: Draft): void {
  const { request, profile, warnings, isRelayed } = draft;
  const rules = profile.tools;
  if (request.tools.length === 0 && !request.nativeTools?.length) {
    // There the tools may stand in the input, or be held by the provider.
    if (isRelayed && (request.dialect === 'responses' || request.continuesFrom?.length)) return;
    const asked = sourceOf(request)?.decoded;
    if (request.toolChoice !== undefined) warnings.dropped('tool_choice', 'there are no tools to choose from');
    if (asked?.parallelToolCalls !== undefined) warnings.dropped('parallel_tool_calls', 'there are no tools to call');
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
    warnings.changed('tool_choice', 'the model cannot be told which tool to call, so it was offered only that one');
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
