import type { DialectName, ProviderId } from './conversation.js';
import { GatewayError, invalidRequest } from './errors.js';

export function unownedFile(param: string): GatewayError {
  const message = `${param} names a file that the provider did not make for you, or stands where none can be named. Attach the file to a message instead.`;
  return new GatewayError('file_not_found', message, { param });
}

export function namesThread({ param }: ProviderId): boolean {
  return param === 'thread.previous_message_id';
}

/** Another tenant's id gets the same answer as an unknown one. `holder` is the provider that gave it to this tenant. */
export function unusableId(named: ProviderId, dialect: DialectName, holder?: string): GatewayError {
  const { param, use } = named;
  if (namesThread(named) && dialect === 'messages') {
    // As Anthropic answers. On this code its SDK sends the whole conversation again, under a new thread.
    const message = `${param} names nothing that is stored for you at this provider. Send the whole conversation in a new thread.`;
    const fields = { details: { error_code: 'thread_not_found' } };
    return new GatewayError('invalid_request', message, { param, fields, status: 404 });
  }
  if (use === 'file' && !holder) return unownedFile(param);
  const cause = holder
    ? `names something that only the provider ${holder} holds`
    : 'names nothing that is stored for you: the id is unknown or has expired';
  const wayOut =
    dialect === 'responses'
      ? 'Send the earlier items themselves in input, as clients do with store: false'
      : 'Leave it out, and send the earlier turns themselves';
  return invalidRequest(param, `${cause}. ${wayOut}.`);
}
