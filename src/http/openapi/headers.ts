function requestHeader(name: string, description: string, values?: string[]): object {
  return { name, in: 'header', description, schema: { type: 'string', enum: values } };
}

function replyHeader(description: string, type = 'string'): object {
  return { description, schema: { type } };
}

export const POLICY_HEADERS = [
  requestHeader('x-modalgate-convert', 'Overrides `media.convert` for this call.', ['auto', 'same-kind', 'off']),
  requestHeader('x-modalgate-on-error', 'Overrides `media.onError` for this call.', ['reject', 'placeholder']),
];

export const PROVIDER_KEY_HEADER = requestHeader(
  'x-modalgate-provider-key',
  "Your own key for the model's provider. It is never sent to any other.",
);

export const ID_HEADER = { 'x-request-id': replyHeader('The id in the log.') };

export const REPORT_HEADERS = {
  'x-modalgate-model': replyHeader('The model that answered.'),
  'x-modalgate-media': replyHeader('For each file: its place, its type, the steps taken and how it was delivered.'),
  'x-modalgate-warnings': replyHeader('The parameters that were dropped or changed.'),
};

export const RETRY_HEADERS = {
  'retry-after': replyHeader('Seconds to wait, when waiting can help.', 'integer'),
  'x-should-retry': replyHeader('`false` when a retry cannot help, or the gateway has retried already.'),
};
