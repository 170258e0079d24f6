/** A whole text, or how it begins and its length. */
export type Wording = string | [start: string, length: number];

export interface Recorded {
  usage: [input: number, output: number, cached?: number, reasoning?: number];
  text?: Wording;
  reasoning?: Wording;
  calls?: [name: string, args: object][];
  finish?: string;
  /** How the signature begins. */
  signature?: string;
  image?: string;
}

const JOHN = '{"name":"John","age":30}';
const BERLIN: [string, object] = ['weather', { latitude: '52.5200', longitude: '13.4050' }];
const LANGUAGE: [string, object] = ['best_language_to_learn', {}];
const COLOURS = ['Joe', 'Hadley'].map((name): [string, object] => ['favorite_color', { _person: name }]);

/** What each recorded reply says. Totals include the cached and the reasoning tokens. */
export const REPLIES: Record<string, Recorded> = {
  'anthropic/text.json': { text: '2 + 2 = 4', usage: [16, 13] },
  'anthropic/cached-usage.json': { text: 'OK', usage: [7361, 4, 7351] },
  'anthropic/structured-output.json': { text: JOHN, usage: [181, 12] },
  'anthropic/thinking-signature-tool-call.json': {
    text: ["I'll help", 103],
    reasoning: ['The user is', 376],
    signature: 'EqEECkYI',
    calls: [['get_user_country', {}]],
    usage: [398, 155],
  },
  'anthropic/stream-text.sse': { text: '1\n2\n3', usage: [15, 9] },
  'anthropic/stream-parallel-tool-calls.sse': { calls: COLOURS, usage: [608, 94] },
  'anthropic/stream-tool-call-no-arguments.sse': { calls: [LANGUAGE], usage: [579, 41] },
  'anthropic/stream-redacted-thinking.sse': { text: ['I notice', 359], signature: 'EqkECkYI', usage: [92, 189] },
  'anthropic/stream-thinking-signature.sse': {
    text: ['1. **Pouch', 89],
    reasoning: ['The user wants', 289],
    signature: 'EuYDCmMI',
    usage: [46, 133],
  },

  'bedrock/text.json': { text: ['2 + 2 equals', 142], usage: [53, 39] },
  'bedrock/cached-usage.json': { text: 'OK', usage: [7361, 4, 7351] },
  'bedrock/structured-output.json': { text: JOHN, usage: [181, 12] },
  'bedrock/parallel-tool-calls.json': { calls: [BERLIN, LANGUAGE], usage: [701, 97] },
  'bedrock/thinking-signature.json': {
    text: '5 + 3 = 8',
    reasoning: ['This is a basic', 47],
    signature: 'EtkBCkgI',
    usage: [45, 38],
  },
  'bedrock/stream-text.bin': { text: ['The current', 65], usage: [577, 18] },
  'bedrock/stream-parallel-tool-calls.bin': {
    text: ['<thinking>', 254],
    calls: ['Seattle', 'San Francisco'].map((location) => ['get_current_weather', { location }]),
    usage: [415, 202],
  },
  'bedrock/stream-thinking-signature.bin': {
    text: ['Hello!', 55],
    reasoning: ['The user has', 193],
    signature: 'Eu0CCkgI',
    usage: [36, 73],
  },

  'cohere/text-cached-usage.json': { text: '2 + 2 equals 4.', usage: [503, 11, 448] },
  'cohere/structured-output.json': { text: JOHN, usage: [614, 13, 480] },
  'cohere/thinking.json': { text: ['The sum', 24], reasoning: ['The user is', 162], usage: [1394, 55, 1360, 38] },
  'cohere/parallel-tool-calls.json': {
    reasoning: ['I will use', 148],
    calls: [BERLIN, LANGUAGE],
    usage: [1568, 132, 992],
  },
  'cohere/stream-text.sse': { text: ['Sure!', 44], usage: [502, 24, 448] },
  'cohere/stream-tool-call-no-arguments.sse': { calls: [LANGUAGE], usage: [1591, 38, 992] },
  'cohere/stream-thinking-citations.sse': {
    text: ['According to', 170],
    reasoning: ['The document', 146],
    usage: [508, 86, 144, 28],
  },
  'cohere/stream-parallel-tool-calls.sse': {
    reasoning: ['I will use', 131],
    calls: [
      ['weather', { location: 'San Francisco' }],
      ['cityAttractions', { city: 'San Francisco' }],
    ],
    usage: [1549, 95, 1504],
  },

  'gemini/text.json': { text: '2 + 2 = **4**', usage: [10, 31, 0, 23] },
  'gemini/cached-usage.json': { text: ['The RubyLLM', 227], usage: [9622, 171, 9609, 136] },
  'gemini/structured-output.json': { text: '{"result": 8}', usage: [22, 112, 0, 106] },
  'gemini/image-output.json': { image: 'image/jpeg', usage: [5, 1518] },
  'gemini/safety-block.json': { finish: 'content_filter', usage: [14, 0] },
  'gemini/youtube-input-usage.json': { text: ['This video', 539], usage: [17713, 1276, 0, 1176] },
  'gemini/thinking-signature.json': {
    text: '5 + 3 = 8',
    reasoning: ['**A Simple', 306],
    signature: 'EsoBCscB',
    usage: [9, 40, 0, 33],
  },
  'gemini/stream-text.sse': { text: '1, 2, 3', usage: [8, 27, 0, 20] },
  'gemini/stream-parallel-tool-calls-signature.sse': {
    calls: COLOURS,
    signature: 'EqQFCqEF',
    usage: [85, 162, 0, 127],
  },
  'gemini/stream-thinking.sse': {
    text: ['This is a great', 1938],
    reasoning: ['**Clarifying', 1575],
    signature: 'CiIB0e2K',
    usage: [34, 1256, 0, 787],
  },

  'mistral/text.json': { text: '2 + 2 equals **4**.', usage: [23, 9] },
  'mistral/cached-usage.json': { text: ['The current', 107], usage: [352, 42, 128] },
  'mistral/structured-output.json': { text: '{"name": "Bob", "age": 30}', usage: [8, 14] },
  'mistral/parallel-tool-calls.json': { calls: [BERLIN, LANGUAGE], usage: [227, 36] },
  'mistral/thinking.json': { text: '5 + 3 equals 8.', reasoning: ['The user is', 88], usage: [23, 32] },
  'mistral/stream-text.sse': { text: '1, 2, 3', usage: [22, 8] },
  'mistral/stream-thinking.sse': { text: '144', reasoning: ['The user is', 174], usage: [31, 66] },
  'mistral/stream-parallel-tool-calls.sse': {
    calls: [
      ['alpha', { value: 'red' }],
      ['beta', { value: 'blue' }],
    ],
    usage: [160, 19, 128],
  },

  'openai/text.json': { text: ['The capital of France', 31], usage: [24, 8] },
  'openai/cached-usage.json': { text: 'OK', usage: [4020, 4, 4012] },
  'openai/audio-input-usage.json': { text: ['It seems', 694], usage: [53, 123] },
  'openai/structured-output.json': { text: ['{"city":"Mexico', 41], usage: [92, 15] },
  'openai/stream-text.sse': { text: ['The capital of Mexico', 37], usage: [14, 8] },
  'openai/stream-parallel-tool-calls.sse': {
    calls: [
      ['get_country', {}],
      ['get_product_name', {}],
    ],
    usage: [398, 40],
  },

  'xai/text-reasoning-cached-usage.json': { text: '4', reasoning: ['The question', 90], usage: [137, 117, 128, 116] },
  'xai/structured-output.json': { text: JOHN, reasoning: ['The task', 64], usage: [192, 184, 128, 175] },
  'xai/image-input-usage.json': { text: ['I see', 268], reasoning: ['The user has', 377], usage: [158, 526, 128, 468] },
  'xai/parallel-tool-calls.json': {
    reasoning: ['The question', 106],
    calls: [BERLIN, LANGUAGE],
    usage: [349, 241, 128, 211],
  },
  'xai/stream-text-reasoning.sse': { text: '1, 2, 3', reasoning: ['The user said', 35], usage: [137, 133, 128, 126] },
  'xai/stream-tool-call.sse': { reasoning: ['The question', 68], calls: [BERLIN], usage: [293, 128, 256, 106] },
  'xai/responses-api-stream-parallel-tool-calls.sse': {
    reasoning: ['The instruction', 203],
    calls: [
      ['lookup_harbor_label', {}],
      ['lookup_orchard_label', {}],
    ],
    usage: [352, 267, 320, 252],
  },
};

const BAD_KEY = { status: 502, code: 'upstream_error', says: 'credentials' };
const TOO_LONG = { status: 400, code: 'context_length_exceeded', says: 'too long' };

/** What the caller gets for each recorded error. The provider's status is in the file's name. */
export const ERRORS: Record<string, { status: number; code: string; says: string }> = {
  'anthropic/error-400-prompt-too-long.json': TOO_LONG,
  'anthropic/error-401-bad-key.json': BAD_KEY,
  'bedrock/error-400-input-too-long.json': TOO_LONG,
  'bedrock/error-400-video-unsupported.json': { status: 400, code: 'invalid_media', says: 'video content block' },
  'bedrock/error-403-bad-token.json': BAD_KEY,
  'cohere/error-400-too-many-tokens.json': TOO_LONG,
  'cohere/error-401-bad-key.json': BAD_KEY,
  'gemini/error-400-bad-key.json': BAD_KEY,
  'gemini/error-429-quota.json': { status: 429, code: 'rate_limit_exceeded', says: 'quota' },
  'mistral/error-401-bad-key.json': BAD_KEY,
  'openai/error-400-audio-unsupported.json': { status: 400, code: 'invalid_request', says: 'Content blocks' },
  'openai/error-401-bad-key.json': BAD_KEY,
  'openai/error-404-unknown-model.json': { status: 404, code: 'model_not_found', says: 'does not exist' },
  'xai/error-400-bad-key.json': BAD_KEY,
};
