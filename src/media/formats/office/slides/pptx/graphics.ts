import { posix } from 'node:path';
import { runsToMarkdown } from '../../../markup/runs.js';
import { childOf, childrenOf, descendantsOf, type XmlElement } from '../../../markup/xml-tree.js';
import { chartToMarkdown } from '../../drawing/chart.js';
import { diagramToMarkdown } from '../../drawing/diagram.js';
import { embeddedFile } from '../../word/assembly.js';
import type { Context } from './context.js';
import { nonVisualOf } from './template.js';

const RECORDINGS = new Map(
  Object.entries({ videoFile: 'Video', quickTimeFile: 'Video', audioFile: 'Audio', wavAudioFile: 'Audio' }),
);
const METAFILE = /\.(emf|wmf)$/i;

/** Markdown, with the marks of the shape that holds it. */
export function marked(markdown: string, { assembly, hidden }: Context, link?: string): string {
  const run = { text: markdown, markdown: true, hidden, link };
  assembly.count(run);
  return runsToMarkdown([run]);
}

export function readPicture(blip: XmlElement, description: string, context: Context, link?: string): string {
  const { assembly, relationships } = context;
  const source = [blip, ...descendantsOf(blip, 'svgBlip')].map(({ attributes }) => attributes['r:embed']).find(Boolean);
  const data = assembly.archive.get(relationships.get(source ?? '')?.target ?? '');
  return marked(assembly.picture(data, description), context, link);
}

/** A chart, SmartArt or an embedded file. Undefined for any other element. */
export function readGraphic(element: XmlElement, { assembly, relationships }: Context): string[] | undefined {
  const { name, attributes } = element;
  if (name !== 'chart' && name !== 'relIds' && name !== 'oleObj') return undefined;
  const { archive } = assembly;
  const { target = '', external } = relationships.get(attributes['r:id'] ?? attributes['r:dm'] ?? '') ?? {};
  const part = external ? undefined : archive.get(target);
  if (name === 'oleObj') {
    if (!part) assembly.omit('linked files that are not stored in the deck');
    const previews = descendantsOf(element, 'blip')
      .map((blip) => relationships.get(blip.attributes['r:embed'] ?? '')?.target ?? '')
      .filter((preview) => archive.has(preview) && !METAFILE.test(preview));
    return [
      part ? embeddedFile(target) : `[Linked file: ${target}]`,
      ...previews.map((preview) => assembly.picture(archive.get(preview), '')),
    ];
  }
  if (!part) {
    assembly.omit('charts and diagrams that are missing from the file');
    return [];
  }
  assembly.spend(part.length);
  const toMarkdown = name === 'chart' ? chartToMarkdown : diagramToMarkdown;
  return [assembly.optional('charts or diagrams', () => toMarkdown(archive, target)) ?? ''];
}

export function recordingOf(shape: XmlElement, { assembly, relationships }: Context): string {
  const role = childOf(nonVisualOf(shape), 'nvPr');
  const file = childrenOf(role).find(({ name }) => RECORDINGS.has(name));
  if (!file) return '';
  assembly.omit('audio or video recordings');
  const id =
    descendantsOf(role, 'media')[0]?.attributes['r:embed'] ?? file.attributes['r:link'] ?? file.attributes['r:embed'];
  const { target = '', external } = relationships.get(id ?? '') ?? {};
  return `[${RECORDINGS.get(file.name)} not included: ${external ? target : posix.basename(target)}]`;
}
