import { formatBytes } from '../core/units.js';
import { call, callJson, upload } from './api.js';
import type { Source } from './attachment.js';
import type { Attachment } from './conversation.js';
import { button, byId, fill, h, messageOf, onClick, report } from './dom.js';
import { formatTime } from './format.js';
import { onPick } from './intake.js';
import type { List, StoredFile } from './wire.js';

const PAGE_SIZE = 50;

export interface FileActions {
  compare(source: Source): void;
  ask(source: Source): void;
}

/** The files that the gateway stores for this tenant, newest first. */
export class FilesView {
  private readonly list = byId('file-list', HTMLElement);
  private listing?: AbortController;
  private lastId?: string;

  constructor(private readonly actions: FileActions) {
    onPick('files-pick', (files) => this.add(files));
    onClick('more-files', () => this.load(this.lastId));
  }

  add(sources: Source[]): void {
    for (const source of sources) if (source instanceof File) void this.upload(source);
  }

  /** The first page, or the one after an id. */
  async load(after?: string): Promise<void> {
    this.listing?.abort();
    this.listing = new AbortController();
    const { signal } = this.listing;
    const query = new URLSearchParams({ limit: String(PAGE_SIZE), order: 'desc', ...(after && { after }) });
    try {
      const { data, has_more } = await callJson<List<StoredFile>>(`v1/files?${query}`, { signal });
      if (!after) fill(this.list);
      this.list.append(...data.map((file) => this.row(file)));
      this.lastId = data.at(-1)?.id;
      byId('more-files', HTMLElement).hidden = !has_more;
    } catch (error) {
      if (!signal.aborted) report(error);
    }
  }

  private async upload(file: File): Promise<void> {
    const work = new AbortController();
    const bar = h('progress', { value: 0, ariaLabel: `Uploading ${file.name}` });
    const cancel = button('Cancel', () => {
      work.abort();
      row.remove();
    });
    const row = h('li', {}, h('div', {}, h('bdi', {}, file.name), bar), cancel);
    byId('uploads', HTMLElement).append(row);
    try {
      await upload(file, { signal: work.signal, onProgress: (value) => bar.setAttribute('value', String(value)) });
      await this.load();
      row.remove();
    } catch (error) {
      bar.replaceWith(h('p', { className: 'problem', role: 'alert' }, messageOf(error)));
      fill(cancel, 'Dismiss');
    }
  }

  private row({ id, filename: name, bytes, created_at, expires_at }: StoredFile): HTMLElement {
    const attachment: Attachment = { name, kind: 'file', value: id };
    const facts = [formatBytes(bytes), formatTime(created_at), expires_at && `expires ${formatTime(expires_at)}`];
    const remove = async (): Promise<void> => {
      if (!confirm(`Delete ${name}? Requests that name its id will fail.`)) return;
      await call(`v1/files/${encodeURIComponent(id)}`, { method: 'DELETE' });
      row.remove();
      byId('files-pick', HTMLElement).focus({ preventScroll: true });
    };
    const details = h('p', { className: 'muted' }, h('code', {}, id), ` · ${facts.filter(Boolean).join(' · ')}`);
    const row = h(
      'li',
      {},
      h('div', {}, h('bdi', {}, name), details),
      button('Compare', () => this.actions.compare(attachment), `Compare ${name}`),
      button('Attach', () => this.actions.ask(attachment), `Attach ${name}`),
      button('Delete', () => remove().catch(report), `Delete ${name}`),
    );
    return row;
  }
}
