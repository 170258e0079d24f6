import type Anthropic from '@anthropic-ai/sdk';
import type { Citation } from '../../core/events.js';

export type WireCitation = Anthropic.Beta.BetaTextCitation;

export function decodeCitation(citation: WireCitation): Citation {
  const quote = citation.cited_text;
  if (!('document_index' in citation)) {
    const url = 'source' in citation ? citation.source : citation.url;
    return { url, title: citation.title ?? undefined, quote };
  }
  const document = { index: citation.document_index, ...placeOf(citation) };
  return { title: citation.document_title ?? undefined, quote, document };
}

function placeOf(citation: WireCitation): Omit<NonNullable<Citation['document']>, 'index'> {
  switch (citation.type) {
    case 'char_location':
      return { unit: 'char', start: citation.start_char_index, end: citation.end_char_index };
    case 'page_location':
      return { unit: 'page', start: citation.start_page_number, end: citation.end_page_number };
    case 'content_block_location':
      return { unit: 'block', start: citation.start_block_index, end: citation.end_block_index };
    default:
      return {};
  }
}
