import type { Content } from '../../convert/content.js';
import { streamsOf } from '../streams.js';
import { LegacyAssembly, OBJECTS } from '../text/assembly.js';
import { DocReader } from './reader.js';
import { type StoryName, WordFile } from './word-file.js';

/** Every story is read to its end, so that text which no mark leads to is still delivered. */
const LEFT_OVER: [title: string, stories: StoryName[]][] = [
  ['Text in shapes', ['boxes', 'headerBoxes']],
  ['Notes', ['footnotes', 'endnotes']],
  ['Comments', ['comments']],
];

export function readDoc(input: Buffer): Content {
  const streams = streamsOf(input);
  const file = new WordFile(streams);
  const assembly = new LegacyAssembly(input);
  const reader = new DocReader(file, assembly);
  const body = reader.blocks(file.stories.body);
  assembly.addMargin(reader.blocks(file.stories.headers));
  const rest = LEFT_OVER.flatMap(([title, stories]) => {
    const blocks = stories.flatMap((name) => reader.unread(file.stories[name]));
    return blocks.length > 0 ? [`## ${title}`, ...blocks] : [];
  });
  for (let left = streams.pooledObjects; left > 0; left--) assembly.omit(OBJECTS);
  return assembly.content([...body, ...rest]);
}
