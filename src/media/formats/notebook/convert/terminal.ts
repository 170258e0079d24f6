import { stripVTControlCharacters } from 'node:util';

/** What a terminal would show in the end: no colours, and only the last state of a progress bar. */
export function asDisplayed(output: string): string {
  return stripVTControlCharacters(output).split('\n').map(lastState).join('\n').trimEnd();
}

function lastState(line: string): string {
  const last = line.split('\r').findLast((state) => state.replaceAll('\b', '').trim()) ?? '';
  if (!last.includes('\b')) return last;
  const kept: string[] = [];
  for (const character of last) {
    if (character === '\b') kept.pop();
    else kept.push(character);
  }
  return kept.join('');
}
