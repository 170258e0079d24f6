import { oneLine } from '../../markup/one-line.js';

/** Stands for an embedded picture until it is known whether it is sent. Its groups are the asset's id and its description. */
export const PICTURE_MARK = /\0(\d+):([^\0]*)\0/g;
export const pictureMark = (id: number, alt = ''): string => `\0${id}:${oneLine(withoutMarks(alt))}\0`;

export const withoutMarks = (text: string): string => text.replaceAll('\0', '');
