import CFB from 'cfb';
import { GatewayError } from '../../../../core/errors.js';

export interface Streams {
  /** The first of these streams that the file has. Empty when it has none. */
  get(...paths: string[]): Buffer;
}

export const tooOld = (program: string, format: string): GatewayError =>
  new GatewayError(
    'unsupported_media',
    `The file is from ${program}, whose format cannot be read. Save it as ${format} or PDF in a program that opens it.`,
  );

export function streamsOf(input: Buffer): Streams {
  const file = CFB.parse(input);
  return {
    get: (...paths) => Buffer.from(paths.map((path) => CFB.find(file, `/${path}`)).find(Boolean)?.content ?? []),
  };
}
