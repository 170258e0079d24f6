import type { Message, TextPart } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { ModelCall } from '../provider.js';

export interface TextDocument {
  text: string;
  title?: string;
  context?: string;
}

/**
 * Honours `citations` on the documents of a Messages request. Converse cites only PDFs and plain text, and only in a
 * user turn (boto/boto3#4648, #4726). A PDF has citations anyway. Text has to go as a document, of which a request
 * holds only a few: the ones that do are returned, and the others stay text.
 */
export function citableDocuments(messages: Message[], { profile, warnings }: ModelCall): Map<TextPart, TextDocument> {
  const citable = new Map<TextPart, TextDocument>();
  const files = messages.flatMap(({ parts }) =>
    parts.flatMap((part) => (part.type === 'media' && part.kind === 'document' ? part : [])),
  );
  const room = profile.document.maxCount - files.length;
  // By their place in the caller's request, since a PDF may have left its tool result by now.
  const pdfs = new Set(files.filter(({ mime }) => mime === 'application/pdf').map(({ param }) => param));
  for (const { role, parts } of messages) {
    for (const part of parts) {
      if (part.type !== 'text' || !part.block || !asksForCitations(part.block.value)) continue;
      if (pdfs.has(part.block.param)) continue;
      const document = role === 'user' && citable.size < room ? textDocument(part.block.value) : undefined;
      if (document) citable.set(part, document);
      else
        warnings.dropped(
          'citations',
          `the model cites only PDFs and plain text, in ${profile.document.maxCount} documents at most`,
        );
    }
  }
  return citable;
}

function asksForCitations({ citations }: JsonObject): boolean {
  return isObject(citations) && citations.enabled === true;
}

function textDocument({ type, source, title, context }: JsonObject): TextDocument | undefined {
  const text = type === 'document' && isObject(source) ? filled(source.data) : undefined;
  return text === undefined ? undefined : { text, title: filled(title), context: filled(context) };
}

function filled(value: unknown): string | undefined {
  return typeof value === 'string' && /\S/.test(value) ? value : undefined;
}
