import type { Content } from '../../convert/content.js';
import type { Streams } from '../streams.js';
import { Collector } from '../text/collector.js';
import { DocReader } from './reader.js';
import { type StoryName, WordFile } from './word-file.js';

/** Every story is read to its end, so that text which no mark leads to is still delivered. */
const LEFT_OVER: [title: string, stories: StoryName[]][] = [
  ['Text in shapes', ['boxes', 'headerBoxes']],
  ['Notes', ['footnotes', 'endnotes']],
  ['Comments', ['comments']],
];

export function readDoc(streams: Streams): Content {
  const file = new WordFile(streams);
  const collector = new Collector();
  const reader = new DocReader(file, collector);
  const body = reader.blocks(file.stories.body);
  for (const block of reader.blocks(file.stories.headers)) collector.headers.add(block);
  const rest = LEFT_OVER.flatMap(([title, stories]) => {
    const blocks = stories.flatMap((name) => reader.unread(file.stories[name]));
    return blocks.length > 0 ? [`## ${title}`, ...blocks] : [];
  });
  collector.objects = streams.pooledObjects;
  return collector.content([...body, ...rest]);
}
