import type { ChatRequest } from '../core/conversation.js';
import type { Attachment } from '../core/media.js';
import type { Transcript } from '../core/transcript.js';
import type { Answer, CallContext } from './context.js';
import { chat } from './operations/chat.js';
import { countTokens } from './operations/count.js';
import { deleteResponse } from './operations/delete-response.js';
import { explain } from './operations/explain.js';
import type { Explanation } from './operations/explanation.js';
import { type Extraction, extract } from './operations/extract.js';
import { findModel, listModels } from './operations/list-models.js';
import { type TranscriptionRequest, transcribe } from './operations/transcribe.js';
import type { GatewayParts } from './parts.js';
import type { ListedModel } from './routing/models.js';

/** The operations, as routes and commands call them. */
export class Gateway {
  /** They are replaced when the config is reloaded. A request keeps those that it began with. */
  constructor(public parts: GatewayParts) {}

  chat(request: ChatRequest<Attachment>, context: CallContext): Promise<Answer> {
    return chat(request, context, this.parts);
  }

  countTokens(request: ChatRequest<Attachment>, context: CallContext): Promise<number> {
    return countTokens(request, context, this.parts);
  }

  deleteResponse(id: string, context: CallContext): Promise<boolean> {
    return deleteResponse(id, context, this.parts);
  }

  listModels(asPreviews: boolean, context: CallContext): Promise<ListedModel[]> {
    return listModels(asPreviews, context, this.parts);
  }

  findModel(id: string, context: CallContext): Promise<ListedModel> {
    return findModel(id, context, this.parts);
  }

  explain(request: ChatRequest<Attachment>, context: CallContext, withPreviews = false): Promise<Explanation> {
    return explain(request, context, this.parts, withPreviews);
  }

  extract(attachment: Attachment, context: CallContext): Promise<Extraction> {
    return extract(attachment, context, this.parts);
  }

  transcribe(request: TranscriptionRequest, context: CallContext): Promise<Transcript> {
    return transcribe(request, context, this.parts);
  }
}
