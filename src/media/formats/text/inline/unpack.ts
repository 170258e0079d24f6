import { BytesPayload } from '../../../../core/payload.js';
import type { Converted } from '../../../run/piece.js';
import { MemberList } from '../../member-list.js';
import { decodeText, markNulRuns } from '../decode.js';
import type { UnpackRecipe } from '../recipes.js';
import { InlineFiles } from './inline-files.js';

/** Runs in a converter process. */
export async function unpackInlineFiles(input: Buffer, { facts, limits }: UnpackRecipe): Promise<Converted> {
  const members = new MemberList(limits);
  const text = markNulRuns(await decodeText(new BytesPayload(input), facts));
  return members.finish(new InlineFiles(members).replaceIn(text));
}
