import type { SettingsOf } from '../../config/provider-settings.js';
import type { Provider } from '../provider.js';
import { counterOf } from './count.js';
import { awsCredentials } from './credentials.js';
import { decodeReply } from './decode.js';
import { encode } from './encode.js';
import { decodeError } from './errors.js';
import { bedrockStaging } from './files.js';
import { requestSigner } from './sign.js';
import { decodeStream } from './stream.js';

export function createBedrock(settings: SettingsOf<'bedrock'>): Provider {
  const baseUrl = settings.baseUrl ?? `https://bedrock-runtime.${settings.region}.amazonaws.com`;
  const credentials = awsCredentials(settings);
  const sign = requestSigner(settings.region, credentials);
  return {
    encode(call) {
      const { body, context } = encode(call);
      return {
        url: `${baseUrl}/model/${encodeURIComponent(call.model)}/${call.request.stream ? 'converse-stream' : 'converse'}`,
        body,
        counter: () => counterOf(baseUrl, call.model, body),
        decodeReply: (reply, emit) => decodeReply(reply, context, emit),
        decodeStream: (emit) => decodeStream(context, emit),
      };
    },
    authorize: (url, body, key = settings.apiKey) => (key ? { authorization: `Bearer ${key}` } : sign(url, body)),
    decodeError,
    files: (options) => bedrockStaging(settings, credentials, options),
  };
}
