import type Anthropic from '@anthropic-ai/sdk';
import { budgetOfEffort } from '../../core/conversation.js';
import { isUnsignedToolLoop, MIN_BUDGET } from '../prepare/thinking-budget.js';
import type { ModelCall } from '../provider.js';

export interface ThinkingFields {
  thinking?: Anthropic.ThinkingConfigParam;
  effort?: NonNullable<Anthropic.OutputConfig['effort']>;
}

/** Claude's settings for the request's effort, wherever Claude is hosted. The styles are listed in `claude.yaml`. */
export function thinkingFields(call: ModelCall): ThinkingFields {
  const { effort } = call.request;
  const { style, byDefault } = call.profile.reasoning;
  if (effort === undefined) return {};
  if (effort === 'none') {
    return byDefault ? { thinking: { type: style === 'between-tools' ? 'between_tools' : 'disabled' } } : {};
  }
  if (style === 'budget')
    return { thinking: budgetThinking(call, call.request.thinkingBudget ?? budgetOfEffort(effort)) };
  // Without `display`, the newer models sign their reasoning but leave its text out.
  return { thinking: { type: 'adaptive', display: 'summarized' }, effort: effort === 'minimal' ? 'low' : effort };
}

function budgetThinking({ request, warnings }: ModelCall, wanted: number): Anthropic.ThinkingConfigParam | undefined {
  const maxTokens = request.maxTokens ?? Number.POSITIVE_INFINITY;
  if (maxTokens <= MIN_BUDGET) {
    warnings.dropped('reasoning_effort', `reasoning needs max_tokens above ${MIN_BUDGET}`);
    return undefined;
  }
  if (isUnsignedToolLoop(request.messages)) {
    warnings.dropped('reasoning_effort', 'the tool loop was replayed without its reasoning_details');
    return undefined;
  }
  const budget = wanted < maxTokens ? wanted : Math.floor(maxTokens * 0.8);
  return { type: 'enabled', budget_tokens: Math.max(budget, MIN_BUDGET) };
}
