import type { DialectName, ProviderId } from './conversation.js';
import { type JsonPath, pathsUnder } from './json-paths.js';

// Every place where a provider gives out an id that it can later resolve, and every place where a caller can name one.
// The paths follow the request and reply types of `@anthropic-ai/sdk` and `openai`.

export interface NamingPlace {
  paths: JsonPath[];
  /** The dialect that defines the place. In any other the field is unknown, and the id is a `reference`. */
  dialect: DialectName;
  use: ProviderId['use'];
}

/** Proxies lift `extra_body` to the top level. */
const TOP = ['', 'extra_body.'];

/** In a request's own fields. All are looked for on every door, since unknown fields are passed on. */
export const NAMED_IN_FIELDS: readonly NamingPlace[] = [
  { dialect: 'responses', use: 'state', paths: pathsUnder(TOP, ['previous_response_id']) },
  {
    dialect: 'messages',
    use: 'state',
    paths: pathsUnder(TOP, ['container', 'container.id', 'thread.previous_message_id']),
  },
  {
    dialect: 'messages',
    use: 'hint',
    paths: pathsUnder(TOP, ['diagnostics.previous_message_id', 'fallback_credit_token', 'fallback_credit_token.token']),
  },
];

/** In a tool, block or item that is passed on unread. A file id counts wherever it stands in one. */
export const NAMED_IN_PARTS: readonly NamingPlace[] = [
  {
    dialect: 'responses',
    use: 'state',
    paths: pathsUnder(['', 'tools[].'], ['container', 'container.id', 'container_id', 'environment.container_id']),
  },
  { dialect: 'responses', use: 'reference', paths: pathsUnder([''], ['approval_request_id']) },
];

/** In the other fields of a message. */
export const NAMED_IN_MESSAGES: readonly NamingPlace[] = [
  { dialect: 'chat', use: 'reference', paths: pathsUnder([''], ['audio.id']) },
];

export interface GivingPlace {
  /** In a plain reply, or in a frame of a stream. None leads into what the model wrote, or what the reply echoes. */
  paths: JsonPath[];
  /** What the request must have asked for. Otherwise the provider forgets the id, and nothing is recorded. */
  given?: 'store' | 'thread' | 'diagnostics';
  /** Whether a later request succeeds without it, so that this one need not fail when it cannot be recorded. */
  isHint?: boolean;
}

const MESSAGE = ['', 'message.', 'delta.'];
const BLOCKS = ['content[].', 'message.content[].', 'content_block.'];
const ITEMS = ['output[].', 'response.output[].', 'item.'];

export const GIVEN_IN_REPLIES: Readonly<Record<DialectName, readonly GivingPlace[]>> = {
  chat: [{ paths: pathsUnder(['choices[].message.', 'choices[].delta.'], ['audio.id']) }],
  messages: [
    { paths: [...pathsUnder(MESSAGE, ['container.id']), ...pathsUnder(BLOCKS, ['content.content[].file_id'])] },
    { paths: pathsUnder([''], ['id', 'message.id']), given: 'thread' },
    { paths: pathsUnder([''], ['id', 'message.id']), given: 'diagnostics', isHint: true },
    { paths: pathsUnder(MESSAGE, ['stop_details.fallback_credit_token']), isHint: true },
  ],
  responses: [
    { paths: pathsUnder(['', 'response.', ...ITEMS], ['id']), given: 'store' },
    {
      // What hosted tools make outlives even a response that is not stored.
      paths: [
        ...pathsUnder(ITEMS, ['container_id', 'environment.container_id', 'results[].file_id']),
        ...pathsUnder(
          [...ITEMS.map((item) => `${item}content[].annotations`), 'annotation'],
          ['[container_file_citation].file_id'],
        ),
        ...pathsUnder(['output', 'response.output', 'item'], ['[mcp_approval_request].id']),
      ],
    },
  ],
};
