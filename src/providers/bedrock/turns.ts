import type { ContentBlock } from '@aws-sdk/client-bedrock-runtime';
import type { ModelCall } from '../provider.js';

export interface Turn {
  role: 'user' | 'assistant' | 'system';
  content: ContentBlock[];
}

/** Parts the blocks that the model refuses in one turn. Roles have to alternate, so a short turn goes between. */
export function splitTurns(turns: Turn[], call: ModelCall): Turn[] {
  const { separateToolTurns, separateDocuments } = call.profile.traits;
  return turns.flatMap((turn) => {
    if (turn.role === 'assistant') return separateToolTurns ? separateCalls(turn, call) : turn;
    return separateDocuments ? separateResults(turn, call) : turn;
  });
}

function separateCalls(turn: Turn, { warnings }: ModelCall): Turn[] {
  const said = turn.content.filter((block) => block.text);
  if (said.length === 0 || !turn.content.some((block) => block.toolUse)) return [turn];
  warnings.changed('messages', 'the model takes no text beside tool calls, so the text became a turn of its own');
  return [
    { role: 'assistant', content: said },
    { role: 'user', content: [{ text: 'Go on.' }] },
    { role: 'assistant', content: turn.content.filter((block) => !block.text) },
  ];
}

function separateResults(turn: Turn, { warnings }: ModelCall): Turn[] {
  const { content } = turn;
  if (!content[0]?.toolResult || !content.some((block) => block.document)) return [turn];
  warnings.changed('messages', 'the model takes no document beside tool results, so a short turn was put between them');
  const rest = content.findIndex((block) => !block.toolResult && !block.cachePoint);
  return [
    { role: 'user', content: content.slice(0, rest) },
    { role: 'assistant', content: [{ text: 'I have the results.' }] },
    { role: 'user', content: content.slice(rest) },
  ];
}
