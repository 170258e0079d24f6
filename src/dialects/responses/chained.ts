import { isObject, type JsonObject } from '../../core/json.js';
import { itemId } from '../../core/response-items.js';
import type { DecodedRequest } from '../dialect.js';

/** Inside a string its quotes would be escaped, so only an event's structure can match. */
const HOLDS_RESPONSE = '"response":{';

/** A request's input as a list. Undefined when it is malformed, which the decoder will say. */
export function inputItemsOf({ input }: JsonObject): unknown[] | undefined {
  if (typeof input === 'string') return [{ role: 'user', content: input }];
  return input == null ? [] : Array.isArray(input) ? input : undefined;
}

/** As the API lists an input item: with an id and a type, and a message's content in parts. */
export function listedItem(item: JsonObject, responseId: string, index: number): JsonObject & { id: string } {
  const id = typeof item.id === 'string' ? item.id : itemId(`input ${responseId}`, index, 'text');
  if (item.role === undefined || (item.type ?? 'message') !== 'message') return { type: 'item_reference', ...item, id };
  const part = item.role === 'assistant' ? { type: 'output_text', annotations: [] } : { type: 'input_text' };
  const content = typeof item.content === 'string' ? [{ ...part, text: item.content }] : item.content;
  return { status: 'completed', ...item, type: 'message', id, content };
}

/**
 * The same request, whose finished response is given to `onResponse` just as the caller gets it. `previousId` is put
 * back in a response whose request had the earlier turns in its place.
 */
export function observed(
  decoded: DecodedRequest,
  previousId: string | undefined,
  onResponse: (response: JsonObject) => void,
): DecodedRequest {
  const restore = (response: JsonObject): JsonObject =>
    previousId ? { ...response, previous_response_id: previousId } : response;
  const rewrite = (text: string, onEach?: typeof onResponse): string => {
    if (!(previousId || onEach) || !text.includes(HOLDS_RESPONSE)) return text;
    const lines = text.split('\n').map((line) => {
      if (!line.startsWith('data: ') || !line.includes(HOLDS_RESPONSE)) return line;
      const event = JSON.parse(line.slice('data: '.length)) as JsonObject;
      if (!isObject(event.response)) return line;
      const response = restore(event.response);
      onEach?.(response);
      return previousId ? `data: ${JSON.stringify({ ...event, response })}` : line;
    });
    return lines.join('\n');
  };
  return {
    ...decoded,
    encodeReply(reply, head) {
      const response = restore(decoded.encodeReply(reply, head) as JsonObject);
      onResponse(response);
      return response;
    },
    encodeStream(head) {
      const writer = decoded.encodeStream(head);
      return {
        write: (event) => rewrite(writer.write(event)),
        end: () => rewrite(writer.end(), onResponse),
        fail: (error) => rewrite(writer.fail(error)),
      };
    },
  };
}
