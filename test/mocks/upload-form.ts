import { header } from './credentials.js';
import { Content, type FileCall, type MockFile } from './file-store.js';
import { reject, rejectIf } from './rejection.js';

export interface UploadForm {
  /** In the order of their arrival. The file stands among them as an empty `file`. */
  fields: Map<string, string>;
  file: MockFile;
}

/** Reads a multipart upload as it streams. */
export async function readUploadForm({ request, body, owner }: FileCall): Promise<UploadForm> {
  const boundary = /^multipart\/form-data; ?boundary=(.+)$/.exec(header(request, 'content-type'))?.[1];
  const delimiter = `\r\n--${boundary ?? reject('Expected multipart/form-data.')}`;
  const parts: { head: string; content: Content }[] = [];
  let content: Content | undefined = new Content();
  let pending = Buffer.from('\r\n');
  for await (const chunk of body) {
    pending = Buffer.concat([pending, chunk]);
    for (;;) {
      const mark: string = content ? delimiter : '\r\n\r\n';
      const at = pending.indexOf(mark);
      if (at < 0) break;
      if (content) content.add(pending.subarray(0, at));
      content = content ? undefined : new Content();
      if (content) parts.push({ head: pending.toString('utf8', 0, at), content });
      pending = pending.subarray(at + mark.length);
    }
    if (!content) continue;
    const safe = Math.max(0, pending.length - delimiter.length);
    content.add(pending.subarray(0, safe));
    pending = pending.subarray(safe);
  }
  rejectIf(content || !pending.toString().startsWith('--'), 'The form is not complete.');

  const fields = new Map<string, string>();
  let file: MockFile | undefined;
  for (const { head, content } of parts) {
    const [, name = '', filename] = /; name="([^"]*)"(?:; filename="([^"]*)")?(?:\r\n|$)/.exec(head) ?? [];
    const mime = /content-type: (.+)/i.exec(head)?.[1] ?? 'application/octet-stream';
    if (name === 'file' && filename) file = { ...content.finish(), mime, filename, owner };
    fields.set(name, name === 'file' ? '' : String(content.finish().bytes));
  }
  return { fields, file: file ?? reject("'file' is a required property") };
}

export function allowFields({ fields }: UploadForm, ...names: string[]): void {
  for (const name of fields.keys()) rejectIf(name !== 'file' && !names.includes(name), `Unknown field: ${name}`);
}

export function readExpiry({ fields }: UploadForm, name: string, max: number): number | undefined {
  if (!fields.has(name)) return undefined;
  const seconds = Number(fields.get(name));
  rejectIf(!Number.isInteger(seconds) || seconds < 3600 || seconds > max, `${name} must be from 3600 to ${max}.`);
  return seconds;
}
