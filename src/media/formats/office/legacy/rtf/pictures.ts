import type { Fonts } from './fonts.js';
import { type Group, groupIn, groupsIn } from './parse.js';

/** A picture is stored in hexadecimal, or as `\bin` data. */
export function pictureData({ nodes }: Group): Buffer {
  const hex = nodes.filter((node) => typeof node === 'string').join('');
  return nodes.find((node) => Buffer.isBuffer(node)) ?? Buffer.from(hex.replace(/\s/g, ''), 'hex');
}

export function shapeProperties(shape: Group | undefined, fonts: Fonts): { description?: string; wordArt?: string } {
  const property = (name: string): string | undefined => {
    const found = groupsIn(shape, 'sp').find((group) => fonts.plain(groupIn(group, 'sn')).trim() === name);
    return found && fonts.plain(groupIn(found, 'sv'));
  };
  return { description: property('wzDescription'), wordArt: property('gtextUNICODE') };
}
