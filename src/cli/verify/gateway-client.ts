import { createParser } from 'eventsource-parser';
import { Agent, FormData, fetch, type Response } from 'undici';
import { isObject, type JsonObject, parseObject } from '../../core/json.js';
import type { Explanation } from '../../gateway/operations/explanation.js';
import type { ProbeFile } from './probe-files.js';

/** The gateway's answer was an error. */
export class ErrorReply extends Error {
  readonly code: string;

  constructor(
    readonly status: number,
    envelope: unknown,
  ) {
    const error = isObject(envelope) ? envelope : {};
    super(typeof error.message === 'string' ? error.message : `The gateway answered with HTTP ${status}.`);
    this.code = String(error.code);
  }
}

export interface Completion {
  text: string;
  finish?: string;
  /** As it came, to be sent back in the next turn. */
  message: JsonObject & { tool_calls?: { id: string; function: { name: string } }[] };
}

interface Choice {
  message?: Completion['message'];
  delta?: { content?: string | null };
  finish_reason?: string | null;
}

/** What one probe's calls share: when they must stop, and the ids that the log knows them by. */
export interface ProbeCalls {
  signal: AbortSignal;
  requestIds: string[];
}

/** Calls the gateway as any client would. */
export class GatewayClient {
  /** Its own, so that no proxy stands before loopback. */
  private readonly dispatcher = new Agent();

  constructor(
    private readonly url: string,
    private readonly key: string,
  ) {}

  async explain(body: JsonObject, calls: ProbeCalls): Promise<Explanation> {
    return (await (await this.send('/v1/explain', body, calls)).json()) as Explanation;
  }

  async chat(body: JsonObject, calls: ProbeCalls): Promise<Completion> {
    const response = await this.send('/v1/chat/completions', body, calls);
    if (body.stream) return readStream(await response.text());
    const { message = {}, finish_reason: finish } = ((await response.json()) as { choices: Choice[] }).choices[0] ?? {};
    return { text: String(message.content ?? message.refusal ?? ''), finish: finish ?? undefined, message };
  }

  /** Resolves to the file's id. The file stays in the gateway until a request names it. */
  async upload(file: ProbeFile, calls: ProbeCalls): Promise<string> {
    const response = await this.send('/v1/files', formOf({ purpose: 'user_data' }, file), calls);
    return ((await response.json()) as { id: string }).id;
  }

  async transcribe(model: string, file: ProbeFile, calls: ProbeCalls): Promise<void> {
    await (await this.send('/v1/audio/transcriptions', formOf({ model }, file), calls)).text();
  }

  /** Whether work is still going on, such as an upload whose request has ended. */
  async isBusy(): Promise<boolean> {
    const metrics = await (await fetch(`${this.url}/metrics`, this.options())).text();
    return /^modalgate_bytes_in_flight [1-9]/m.test(metrics);
  }

  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  private options(headers: Record<string, string> = {}): { dispatcher: Agent; headers: Record<string, string> } {
    return { dispatcher: this.dispatcher, headers: { authorization: `Bearer ${this.key}`, ...headers } };
  }

  private async send(path: string, body: JsonObject | FormData, calls: ProbeCalls): Promise<Response> {
    const isForm = body instanceof FormData;
    const response = await fetch(this.url + path, {
      ...this.options(isForm ? {} : { 'content-type': 'application/json' }),
      method: 'POST',
      body: isForm ? body : JSON.stringify(body),
      signal: calls.signal,
    });
    calls.requestIds.push(response.headers.get('x-request-id') ?? '');
    if (!response.ok) throw new ErrorReply(response.status, parseObject(await response.text())?.error);
    return response;
  }
}

function formOf(fields: Record<string, string>, { bytes, mime, filename }: ProbeFile): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  form.append('file', new Blob([new Uint8Array(bytes)], { type: mime }), filename);
  return form;
}

function readStream(events: string): Completion {
  const completion: Completion = { text: '', message: {} };
  createParser({
    onEvent({ data }) {
      const chunk = parseObject(data);
      if (chunk?.error) throw new ErrorReply(200, chunk.error);
      const choice = (chunk?.choices as Choice[] | undefined)?.[0];
      completion.text += choice?.delta?.content ?? '';
      completion.finish = choice?.finish_reason ?? completion.finish;
    },
  }).feed(events);
  return completion;
}
