import { callJson } from './api.js';
import { type Source, toAttachment } from './attachment.js';
import { Card } from './cards.js';
import { type Attachment, toRequest } from './conversation.js';
import { button, fill, h } from './dom.js';
import { inTurn } from './queue.js';
import { showSnippets } from './snippet-dialog.js';
import type { ChatRequest, Explanation } from './wire.js';

interface Column {
  card: Card;
  work: AbortController;
}

export interface ComparisonActions {
  ask(source: Source): void;
  remove(): void;
}

/** One file, and what each model would receive for it. Every card is a request of its own, so it fails alone. */
export class Comparison {
  readonly element: HTMLElement;
  private readonly grid = h('div', { className: 'cards' });
  private readonly original = new Card('Original', 'you send');
  private readonly columns = new Map<string, Column>();
  private readonly life = new AbortController();
  private models: string[] = [];
  private attachment?: Attachment;
  private hasOriginal = false;

  constructor(
    private readonly source: Source,
    { ask, remove }: ComparisonActions,
  ) {
    const { name } = source;
    const header = h(
      'header',
      {},
      h('h2', { title: name }, h('bdi', {}, name)),
      button('Ask about it', () => ask(this.attachment ?? source), `Ask about it: ${name}`),
      button('Remove', remove, `Remove ${name}`),
    );
    this.original.element.classList.add('original');
    this.element = h('section', { className: 'comparison', ariaLabel: name }, header, this.grid);
    void this.load();
  }

  setModels(models: string[]): void {
    this.models = models;
    for (const [model, { work }] of this.columns) {
      if (models.includes(model)) continue;
      work.abort();
      this.columns.delete(model);
    }
    const { attachment } = this;
    for (const model of models) {
      if (!attachment || this.columns.has(model)) continue;
      const column = { card: Card.forModel(model), work: new AbortController() };
      this.columns.set(model, column);
      void this.explain(model, attachment, column);
    }
    fill(this.grid, this.original.element, ...models.map((model) => this.columns.get(model)?.card.element));
    this.settleOriginal();
  }

  dispose(): void {
    this.life.abort();
    this.setModels([]);
    this.element.remove();
  }

  private async load(): Promise<void> {
    const update = this.original.showWork('Reading');
    const onProgress = (fraction: number): void => update(`Uploading, ${Math.round(fraction * 100)}%`, fraction);
    try {
      this.attachment = await toAttachment(this.source, { signal: this.life.signal, onProgress });
      update('Reading');
      this.setModels(this.models);
    } catch (error) {
      this.original.showFailure(error, () => this.load());
    }
  }

  private async explain(model: string, attachment: Attachment, column: Column): Promise<void> {
    const { card, work } = column;
    const asking = (text: string): ChatRequest => toRequest(model, [{ role: 'user', text, attachments: [attachment] }]);
    const update = card.showWork('Waiting');
    let clock: number | undefined;
    try {
      const explanation = await inTurn(() => {
        let seconds = 0;
        update('Converting');
        clock = setInterval(() => update(`Converting, ${++seconds} s`), 1000);
        return callJson<Explanation>('v1/explain?previews=true', { body: asking(''), signal: work.signal });
      });
      const [part] = explanation.parts;
      if (!part) throw new Error('The gateway found no file in the request.');
      card.showResult(explanation, part, () => showSnippets(asking('What is in this file?')));
      if (!this.hasOriginal) this.original.showOriginal(part);
      this.hasOriginal ||= part.preview !== undefined;
    } catch (error) {
      card.showFailure(error, () => this.explain(model, attachment, column));
    } finally {
      clearInterval(clock);
      this.settleOriginal();
    }
  }

  /** The original comes with the first explanation. When all are refused there is none to wait for. */
  private settleOriginal(): void {
    const isWorking = [...this.columns.values()].some(({ card }) => card.element.ariaBusy);
    if (this.attachment && !isWorking && this.original.element.ariaBusy) this.original.showOriginal();
  }
}
