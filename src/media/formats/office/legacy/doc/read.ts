import type { Content } from '../../convert/content.js';
import { streamsOf } from '../streams.js';
import { LegacyAssembly } from '../text/assembly.js';
import { DocReader } from './reader.js';
import { type StoryName, WordFile } from './word-file.js';

/** Every story is read to its end, so that text which no mark leads to is still delivered. */
const LEFT_OVER: [title: string, stories: StoryName[]][] = [
  ['Text in shapes', ['boxes', 'headerBoxes']],
  ['Notes', ['footnotes', 'endnotes']],
  ['Comments', ['comments']],
];

export function readDoc(input: Buffer): Content {
  const file = new WordFile(streamsOf(input));
  const assembly = new LegacyAssembly(input);
  const reader = new DocReader(file, assembly);
  const body = reader.blocks(file.stories.body);
  assembly.addMargin(reader.blocks(file.stories.headers));
  const rest = LEFT_OVER.flatMap(([title, stories]) => {
    const blocks = stories.flatMap((name) => reader.unread(file.stories[name]));
    return blocks.length > 0 ? [`## ${title}`, ...blocks] : [];
  });
  return assembly.content([...body, ...rest]);
}
