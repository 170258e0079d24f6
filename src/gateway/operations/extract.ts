import { profileSchema } from '../../catalog/profile.js';
import type { ChatRequest } from '../../core/conversation.js';
import type { Attachment, PartReport } from '../../core/media.js';
import { Warnings } from '../../core/warnings.js';
import { openingTag } from '../../core/wrapper-text.js';
import type { MediaTarget } from '../../media/plan/refusal.js';
import type { CallContext } from '../context.js';
import type { GatewayParts } from '../parts.js';
import { secondModelsFor } from '../second-models/second-models.js';

/** A model that reads only text, and any amount of it. */
const TEXT_READER: MediaTarget = { id: 'a text-only model', profile: profileSchema.parse({ contextTokens: 1e9 }) };

export interface Extraction {
  markdown: string;
  report: PartReport;
}

/** One file as a text-only model would read it. No provider is called, unless a transcriber or describer is set. */
export async function extract(attachment: Attachment, context: CallContext, parts: GatewayParts): Promise<Extraction> {
  const messages: ChatRequest<Attachment>['messages'] = [{ role: 'user', parts: [attachment] }];
  const session = parts.media.open(
    { dialect: 'chat', model: TEXT_READER.id, stream: false, messages, tools: [], sampling: {} },
    {
      ...context,
      signal: context.cancellation.signal,
      secondModels: secondModelsFor({ keyed: (target) => target }, context, parts),
    },
  );
  const { request, reports } = await session.fit(TEXT_READER, {
    warnings: new Warnings(),
    alternatives: () => [],
    isDryRun: false,
    withPreviews: false,
    prompt: { tokens: () => 0, answerTokens: 0 },
  });
  const texts = request.messages.flatMap(({ parts }) =>
    parts.flatMap((part) => (part.type === 'text' ? part.text : [])),
  );
  return { markdown: withoutOwnWrapper(texts.join('\n'), attachment), report: reports[0] as PartReport };
}

/** The members of a container keep theirs, which give their paths. */
function withoutOwnWrapper(text: string, { filename }: Attachment): string {
  const opening = `${openingTag(filename)}\n`;
  return text.startsWith(opening) ? text.slice(opening.length).replace('\n</file>', '') : text;
}
