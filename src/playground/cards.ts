import { Refusal } from './api.js';
import { button, type Child, fill, h, messageOf } from './dom.js';
import { formatCost, formatCount, formatMedia, formatOutputs, formatSize } from './format.js';
import { splitModel } from './models.js';
import { previewPane } from './preview.js';
import type { Explanation, PartReport } from './wire.js';

type Tone = 'plain' | 'good' | 'changed' | 'bad';

const REFERENCES = ['url', 'bucket', 'youtube'];
/** Steps that leave the file itself as it was. */
const HARMLESS = ['fetch', 'upload', 'note'];

/** One column of a comparison. */
export class Card {
  readonly element: HTMLElement;
  private readonly badge = h('span');
  private readonly body = h('div', { className: 'card-body' });

  constructor(
    private readonly title: string,
    overline: string,
  ) {
    const top = h('div', {}, h('span', { className: 'muted' }, overline), this.badge);
    const header = h('header', {}, top, h('h3', { title }, title));
    this.element = h('article', { className: 'card', ariaLabel: title }, header, this.body);
  }

  static forModel(id: string): Card {
    const { provider, name } = splitModel(id);
    return new Card(name, provider);
  }

  /** Returns a way to say how it is going. Without a fraction, the bar only shows that work goes on. */
  showWork(text: string): (text: string, fraction?: number) => void {
    const label = h('span', {}, text);
    const bar = h('progress');
    this.show('', 'plain', h('div', { className: 'pane' }, h('label', { className: 'work' }, label, bar)));
    this.element.ariaBusy = 'true';
    return (next, fraction) => {
      fill(label, next);
      if (fraction === undefined) bar.removeAttribute('value');
      else bar.value = fraction;
    };
  }

  showOriginal(part?: PartReport): void {
    this.show(
      '',
      'plain',
      previewPane(part?.preview ? [part.preview] : [], 'The original'),
      part && kind(formatMedia(part.detected)),
      part && figures({ Size: formatSize([part.detected]) }),
    );
  }

  showResult(explanation: Explanation, part: PartReport, showCode: () => void): void {
    const { steps, outputs, delivery } = part;
    const previews = outputs.flatMap(({ preview }) => preview ?? []);
    const notes = [...steps, ...explanation.warnings];
    const { url, body } = explanation.request;
    this.show(
      ...verdictOf(part),
      previewPane(previews, `What ${this.title} receives`),
      kind(formatOutputs(outputs) + (REFERENCES.includes(delivery) ? ', by reference' : '')),
      figures({
        Size: formatSize(outputs),
        Tokens: formatCount(explanation.estimated_input_tokens),
        Cost: formatCost(explanation.estimated_cost_usd),
      }),
      notes.length === 0
        ? h('p', { className: 'muted' }, 'Nothing had to change.')
        : h('ol', { className: 'steps' }, ...notes.map(({ action, reason }) => step(action, reason))),
      h(
        'details',
        {},
        h('summary', {}, 'Request'),
        h('pre', { tabIndex: 0 }, `POST ${url}\n\n${JSON.stringify(body, null, 1)}`),
        button('Copy as code', showCode),
      ),
    );
  }

  showFailure(error: unknown, retry: () => void): void {
    const refusal = error instanceof Refusal ? error : undefined;
    const isFinal = refusal?.status === 400;
    // There is one file in the request, so its place says nothing.
    const message = messageOf(error).replace(/^messages\[0\]\.content\[0\]: /, '');
    const cause = [refusal?.code && h('code', {}, refusal.code), h('p', {}, message)];
    const box = h('div', { className: 'refusal' }, ...cause, !isFinal && button('Try again', retry));
    this.show(isFinal ? 'Refused' : 'Failed', 'bad', box);
  }

  private show(verdict: string, tone: Tone, ...content: Child[]): void {
    this.element.ariaBusy = null;
    this.badge.className = `badge ${tone}`;
    fill(this.badge, verdict);
    fill(this.body, ...content);
  }
}

function verdictOf({ steps, delivery }: PartReport): [string, Tone] {
  if (delivery === 'placeholder') return ['Left out', 'bad'];
  return steps.every(({ action }) => HARMLESS.includes(action)) ? ['As it is', 'good'] : ['Adapted', 'changed'];
}

function kind(text: string): HTMLElement {
  return h('p', { className: 'kind', title: text }, text);
}

function step(action: string, reason: string): HTMLElement {
  return h('li', {}, h('code', {}, action), ' ', reason);
}

function figures(values: Record<string, string>): HTMLElement {
  const pairs = Object.entries(values).map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value)));
  return h('dl', { className: 'figures' }, ...pairs);
}
