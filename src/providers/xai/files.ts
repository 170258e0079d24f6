import type { SettingsOf } from '../../config/provider-settings.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { openAiFiles } from '../openai/files.js';
import type { FilesOptions } from '../provider.js';

/** As OpenAI's, but the expiry is plain seconds, and counts only if it comes before the file. */
export function xaiFiles(settings: SettingsOf<'xai'>, baseUrl: string, options: FilesOptions): RemoteFiles {
  return openAiFiles(settings, `${baseUrl}/files`, options, (seconds) => ({ expires_after: seconds }));
}
