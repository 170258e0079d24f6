import { type Source, toAttachment } from './attachment.js';
import type { Attachment, Question } from './conversation.js';
import { byId, chip, h, report } from './dom.js';
import { onPick } from './intake.js';

/** The message that is being written, and its files. */
export class Composer {
  private readonly input = byId('message', HTMLTextAreaElement);
  /** A file has no attachment until it has been read or uploaded. */
  private readonly files = new Map<HTMLElement, Attachment | undefined>();

  constructor(private readonly onChange: () => void) {
    onPick('chat-pick', (files) => this.attach(files));
    this.input.addEventListener('input', onChange);
    this.input.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      this.input.form?.requestSubmit();
    });
  }

  /** Undefined while it is empty, or a file is on its way. */
  get question(): Question | undefined {
    const text = this.input.value.trim();
    const attachments = [...this.files.values()].filter((attachment) => attachment !== undefined);
    const isReady = attachments.length === this.files.size && (text !== '' || attachments.length > 0);
    return isReady ? { role: 'user', text, attachments } : undefined;
  }

  attach(sources: Source[]): void {
    for (const source of sources) void this.load(source);
    this.focus();
  }

  focus(): void {
    this.input.focus({ preventScroll: true });
  }

  clear(): void {
    this.input.value = '';
    for (const element of this.files.keys()) element.remove();
    this.files.clear();
  }

  /** Gives back a question that got no answer, ahead of anything that was typed since. */
  restore({ text, attachments }: Question): void {
    this.input.value = [text, this.input.value].filter(Boolean).join('\n');
    this.attach(attachments);
  }

  private async load(source: Source): Promise<void> {
    const work = new AbortController();
    const bar = h('progress', { ariaLabel: `Uploading ${source.name}` });
    const remove = (): void => {
      work.abort();
      element.remove();
      this.files.delete(element);
      this.focus();
      this.onChange();
    };
    const element = chip(source.name, remove, bar);
    this.files.set(element, undefined);
    byId('attachments', HTMLElement).append(element);
    this.onChange();
    try {
      const onProgress = (value: number): void => bar.setAttribute('value', String(value));
      const attachment = await toAttachment(source, { signal: work.signal, onProgress });
      if (!work.signal.aborted) this.files.set(element, attachment);
      bar.remove();
      this.onChange();
    } catch (error) {
      if (!work.signal.aborted) report(error);
      remove();
    }
  }
}
