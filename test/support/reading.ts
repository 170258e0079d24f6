import type { PartReport } from '../../src/core/media.js';
import { dataUrl } from './fixtures.js';
import { useProviders } from './providers.js';

/** It sees pictures and takes no documents, so every document is converted. */
export const VISION = 'cohere/command-a-vision-07-2025';
export const TEXT_ONLY = 'cohere/command-a-reasoning-08-2025';
export const CLAUDE = 'anthropic/claude-sonnet-5-5';

interface Options {
  model?: string;
  filename?: string;
  mime?: string;
  pages?: string;
  headers?: Record<string, string>;
}

/** A gateway in front of the mocks, and `read`, which attaches a file and tells what model and caller were given. */
export function useReading(config: Parameters<typeof useProviders>[0] = {}) {
  const providers = useProviders(config);
  const bodyOf = (bytes: Buffer | string, { model = VISION, filename, mime, pages }: Options) => {
    const file = { file_data: dataUrl(mime ?? 'application/octet-stream', Buffer.from(bytes)), filename, pages };
    return { model, messages: [{ role: 'user', content: [{ type: 'file', file }] }] };
  };
  return {
    providers,
    /** Throws unless the file is delivered. */
    async read(bytes: Buffer | string, options: Options = {}) {
      const body = bodyOf(bytes, options);
      const response = await providers.gateway.post('/v1/chat/completions', body, options.headers);
      const answer = await response.text();
      if (!response.ok) throw new Error(`${response.status} ${answer}`);
      const { text, media } = providers.mockOf(body.model).last.seen;
      const explained = await providers.gateway.post('/v1/explain', body, options.headers);
      const report = ((await explained.json()) as { parts: PartReport[] }).parts[0] as PartReport;
      const reasons = (action: string) =>
        report.steps.filter((step) => step.action === action).map((step) => step.reason);
      return { text, media, images: media.filter(({ kind }) => kind === 'image'), report, reasons };
    },
    /** The error for a file that is refused. */
    async refusal(bytes: Buffer | string, options: Options = {}) {
      const response = await providers.gateway.post('/v1/chat/completions', bodyOf(bytes, options), options.headers);
      const { error } = (await response.json()) as { error?: { code: string; message: string; param: string } };
      return { status: response.status, ...error };
    },
  };
}
