import type { Payload } from '../../core/payload.js';

/** Everything that runs in a converter process. A task is `(input: Buffer, options) => Promise<Result>`. */
export const TASKS = {
  inspectPdf: async () => (await import('../inspect/pdf.js')).inspectPdf,
  inspectSvg: async () => (await import('../inspect/svg.js')).inspectSvg,
  inspectTracks: async () => (await import('../inspect/tracks.js')).inspectTracksOfBytes,
  inspectLargeTracks: async () => (await import('../inspect/tracks.js')).inspectTracks,
  convertImage: async () => (await import('../convert/image/convert.js')).convertImage,
  contactSheet: async () => (await import('../convert/image/contact-sheet.js')).contactSheet,
  trimPdf: async () => (await import('../convert/pdf/trim.js')).trimPdf,
  pdfToText: async () => (await import('../convert/pdf/to-text.js')).pdfToText,
  firstPages: async () => (await import('../convert/pdf/first-pages.js')).firstPages,
  officeToMarkdown: async () => (await import('../convert/office/to-markdown.js')).officeToMarkdown,
  summariseTable: async () => (await import('../convert/table/summarise.js')).summariseTable,
};

/** Such a task is given a `Payload`, and only the ranges that it reads are copied to its process. */
export const readsByRanges = (name: string): boolean => name === 'inspectLargeTracks';

export type TaskName = keyof typeof TASKS;
type Task<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

/** A task without options is given `{}`. */
export type TaskOptions<Name extends TaskName> =
  Parameters<Task<Name>> extends [Buffer | Payload, infer Options] ? Options : Record<string, never>;
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<Task<Name>>>;

export type HeavyRunner = <Name extends TaskName>(
  name: Name,
  input: Payload,
  options: TaskOptions<Name>,
) => Promise<TaskResult<Name>>;
