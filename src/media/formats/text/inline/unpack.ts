import { BytesPayload } from '../../../../core/payload.js';
import type { Converted } from '../../../run/piece.js';
import { MemberList } from '../../member-list.js';
import { decodeText, markNulRuns } from '../decode.js';
import type { UnpackRecipe } from '../recipes.js';
import { InlineFiles } from './inline-files.js';

/** In code or data, a shorter URL is a constant such as an icon: it costs little, and an edit must keep it. */
const MIN_DIGITS_IN_CODE = 1024;

/** Runs in a converter process. */
export async function unpackInlineFiles(input: Buffer, { facts, limits }: UnpackRecipe): Promise<Converted> {
  const members = new MemberList(limits);
  const text = markNulRuns(await decodeText(new BytesPayload(input), facts));
  const minDigits = facts.mime === 'text/markdown' ? undefined : MIN_DIGITS_IN_CODE;
  return members.finish(new InlineFiles(members, minDigits).replaceIn(text));
}
