import { parseObject } from '../core/json.js';
import { askForKey, clientKey } from './key.js';
import type { Failure, StoredFile } from './wire.js';

const UNREACHABLE = 'The gateway cannot be reached. Check that it is running, and try again.';

/** An error that the gateway answered with. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly code?: string,
  ) {
    super(message);
  }
}

interface Call {
  method?: string;
  body?: object;
  signal?: AbortSignal;
}

export interface Transfer {
  signal: AbortSignal;
  onProgress(fraction: number): void;
}

/** Paths are relative, so that the page works under a prefix. */
export function call(path: string, { body, method = body ? 'POST' : 'GET', signal }: Call = {}): Promise<Response> {
  return withKey(async (headers) => {
    if (body) headers['content-type'] = 'application/json';
    const response = await fetch(path, { method, headers, body: JSON.stringify(body), signal }).catch(() => {
      throw signal?.aborted ? signal.reason : new Error(UNREACHABLE);
    });
    if (!response.ok) throw refusalOf(response.status, await response.text());
    return response;
  });
}

export async function callJson<Reply>(path: string, options?: Call): Promise<Reply> {
  return (await call(path, options)).json();
}

export function upload(file: File, transfer: Transfer, lifeSeconds?: number): Promise<StoredFile> {
  const form = new FormData();
  form.set('purpose', 'user_data');
  if (lifeSeconds) form.set('expires_after', JSON.stringify({ anchor: 'created_at', seconds: lifeSeconds }));
  form.set('file', file);
  return withKey(async (headers) => JSON.parse(await postForm('v1/files', form, headers, transfer)));
}

/** `fetch` does not tell how much of a body has gone. */
function postForm(path: string, form: FormData, headers: Record<string, string>, transfer: Transfer): Promise<string> {
  const { signal, onProgress } = transfer;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open('POST', path);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded, total }): void => onProgress(total ? loaded / total : 0);
    request.onload = (): void =>
      request.status === 200 ? resolve(request.responseText) : reject(refusalOf(request.status, request.responseText));
    request.onerror = (): void => reject(new Error('The upload broke off: the file or the gateway is out of reach.'));
    request.onabort = (): void => reject(signal.reason);
    signal.addEventListener('abort', () => request.abort());
    request.send(form);
  });
}

/** A 401 means that the gateway has keys: ask for one, and try again. */
async function withKey<Result>(attempt: (headers: Record<string, string>) => Promise<Result>): Promise<Result> {
  for (;;) {
    const key = clientKey();
    try {
      return await attempt(key ? { authorization: `Bearer ${key}` } : {});
    } catch (error) {
      if (!(error instanceof Refusal) || error.status !== 401) throw error;
      if (key === clientKey() && !(await askForKey(key !== null))) throw error;
    }
  }
}

function refusalOf(status: number, text: string): Refusal {
  const { error }: Failure = parseObject(text) ?? {};
  return new Refusal(error?.message ?? `The gateway answered with status ${status}.`, status, error?.code);
}
