import type { Annotated } from '../../core/annotated.js';
import type { Content, ToolMessage } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { extensionOf } from '../../core/mime.js';
import { dataUrlOf } from '../../core/spliced-json.js';
import type { ModelCall } from '../provider.js';

/** A data URL, a URL or an upload's id, according to the delivery. */
export function locatorOf({ delivery, mime }: MediaPart): string {
  if (delivery.via === 'inline') return dataUrlOf(mime, delivery.payload);
  return delivery.via === 'upload' ? delivery.id : delivery.uri;
}

/** A name is required, and its extension has to match the bytes, which may have been converted. */
export function filenameOf({ filename, mime }: MediaPart): string {
  const extension = `.${extensionOf(mime)}`;
  const name = filename?.slice(0, 200) || 'document';
  return name.toLowerCase().endsWith(extension) ? name : name + extension;
}

export function breakpointOf({ cache }: Annotated): { mode: 'explicit' } | undefined {
  return cache && { mode: 'explicit' };
}

/** A result has no error flag and no cache mark of its own here, so both go into its content. */
export function resultParts({ parts, isError, cache }: ToolMessage): Content[] {
  const content: Content[] = isError ? [{ type: 'text', text: 'The tool call failed.\n' }, ...parts] : parts;
  const last = content.at(-1);
  return cache && last ? content.with(-1, { ...last, cache }) : content;
}

export function warnOfForeignReasoning({ warnings }: ModelCall): void {
  warnings.dropped('messages.reasoning', 'the model takes back only reasoning of its own');
}
