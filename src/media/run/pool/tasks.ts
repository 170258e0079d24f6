import type { Payload } from '../../../core/payload.js';

/** Everything that runs in a converter process. A task is `(input: Buffer, options) => Promise<Result>`. */
export const TASKS = {
  inspectPdf: async () => (await import('../../formats/pdf/inspect.js')).inspectPdf,
  inspectSvg: async () => (await import('../../formats/image/inspect/svg.js')).inspectSvg,
  inspectTracks: async () => (await import('../../formats/recording/inspect/tracks.js')).inspectTracksOfBytes,
  inspectLargeTracks: async () => (await import('../../formats/recording/inspect/tracks.js')).inspectTracks,
  convertImage: async () => (await import('../../formats/image/convert/convert.js')).convertImage,
  contactSheet: async () => (await import('../../formats/image/convert/contact-sheet.js')).contactSheet,
  trimPdf: async () => (await import('../../formats/pdf/convert/trim.js')).trimPdf,
  pdfToText: async () => (await import('../../formats/pdf/convert/to-text.js')).pdfToText,
  firstPages: async () => (await import('../../formats/pdf/convert/first-pages.js')).firstPages,
  officeToMarkdown: async () => (await import('../../formats/office/convert/to-markdown.js')).officeToMarkdown,
  summariseTable: async () => (await import('../../formats/text/table/summarise.js')).summariseTable,
};

/** Such a task is given a `Payload`, and only the ranges that it reads are copied to its process. */
export const readsByRanges = (name: string): boolean => name === 'inspectLargeTracks';

export type TaskName = keyof typeof TASKS;
type Task<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

/** A task without options is given `{}`. */
export type TaskOptions<Name extends TaskName> =
  Parameters<Task<Name>> extends [Buffer | Payload, infer Options] ? Options : Record<string, never>;
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<Task<Name>>>;

export type ChildRunner = <Name extends TaskName>(
  name: Name,
  input: Payload,
  options: TaskOptions<Name>,
) => Promise<TaskResult<Name>>;
