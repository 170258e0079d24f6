import type { Effort } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import type { Draft } from './draft.js';
import { nearestEffort } from './parameters.js';
import { isUnsignedToolLoop, MIN_BUDGET } from './thinking-budget.js';

/**
 * A Messages request has `thinking` and `output_config` among its native fields, beside the `effort` read from them.
 * They stay there only as far as the model takes them as they are: at Anthropic, or with the trait `ownThinking`.
 */
export function fitOwnThinking(draft: Draft): void {
  const { request, profile, warnings, isRelayed } = draft;
  const { thinking: given, output_config: config, ...native } = request.native ?? {};
  const thinking = given as JsonObject | undefined;
  const { effort, ...rest } = (config ?? {}) as { effort?: Effort };
  request.native = native;
  if (!isRelayed && !profile.traits.ownThinking) {
    for (const name in rest) warnings.dropped(`output_config.${name}`);
    return;
  }

  const level = effort && fitLevel(effort, draft);
  if (level || Object.keys(rest).length > 0) native.output_config = level ? { ...rest, effort: level } : rest;
  if (!thinking) {
    // To Claude an effort alone does not switch thinking on.
    if (effort) request.effort = undefined;
  } else if (takesThinking(thinking, draft)) {
    native.thinking = thinking;
    if (request.effort !== 'none') request.effort = 'high';
  } else {
    warnings.changed('thinking', 'the model does not take it as given, so its nearest setting was used');
  }
}

function fitLevel(wanted: Effort, { profile, warnings }: Draft): Effort | undefined {
  const { style, efforts } = profile.reasoning;
  const besideBudget: Effort[] = profile.traits.effortBesideBudget ? ['low', 'medium', 'high'] : [];
  const level = nearestEffort(wanted, style === 'budget' ? besideBudget : efforts);
  if (!level) warnings.dropped('reasoning_effort');
  else if (level !== wanted) warnings.changed('reasoning_effort', `the model's nearest level is ${level}`);
  return level;
}

function takesThinking({ type }: JsonObject, { request, profile }: Draft): boolean {
  const { style, efforts } = profile.reasoning;
  switch (type) {
    case 'adaptive':
      return style !== 'budget';
    case 'between_tools':
      return style === 'between-tools';
    case 'disabled':
      return style !== 'between-tools' && efforts.includes('none');
    case 'enabled': {
      const { thinkingBudget: budget = 0, maxTokens = Number.POSITIVE_INFINITY } = request;
      // Interleaved thinking spends one budget over several replies.
      const isInterleaved = request.nativeHeaders?.['anthropic-beta']?.includes('interleaved-thinking') === true;
      const fits = budget >= MIN_BUDGET && (isInterleaved || budget < Math.min(maxTokens, profile.maxOutputTokens));
      const takesBudget = style === 'budget' || profile.traits.budgetBesideEffort === true;
      return takesBudget && fits && !isUnsignedToolLoop(request.messages);
    }
    default:
      return true;
  }
}
