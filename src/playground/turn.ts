import type { Answer, Question, Turn } from './conversation.js';
import { fill, h } from './dom.js';
import { formatUsage } from './format.js';
import { gallery } from './preview.js';

export function turnElement(turn: Turn): HTMLElement {
  return turn.role === 'user' ? questionElement(turn) : new AnswerView(turn).element;
}

function questionElement({ text, attachments }: Question): HTMLElement {
  const names = attachments.map(({ name }) => h('li', { className: 'chip' }, h('bdi', { title: name }, name)));
  return h(
    'article',
    { className: 'turn question', ariaLabel: 'You' },
    h('ul', { className: 'chips' }, ...names),
    h('p', { className: 'said', dir: 'auto' }, text),
  );
}

/** It is updated in place, so that a selection or an open panel outlasts the stream. */
export class AnswerView {
  readonly element: HTMLElement;
  private readonly text = new Text();
  private readonly reasoning = new Text();
  private readonly thoughts = h('details', {}, h('summary', {}, 'Reasoning'), h('p', {}, this.reasoning));
  private readonly pictures = h('div');
  private readonly problem = h('p', { className: 'problem' });
  private readonly usage = h('p', { className: 'muted usage' });
  private shownImages = 0;

  constructor(private readonly answer: Answer) {
    const said = h('p', { className: 'said', dir: 'auto' }, this.text);
    const parts = [h('h2', {}, answer.model), this.thoughts, said, this.pictures, this.problem, this.usage];
    this.element = h('article', { className: 'turn answer', ariaLabel: answer.model }, ...parts);
    this.update();
  }

  update(): void {
    const { text, reasoning, images, problem, usage } = this.answer;
    this.text.appendData(text.slice(this.text.length));
    this.reasoning.appendData(reasoning.slice(this.reasoning.length));
    this.thoughts.hidden = reasoning === '';
    if (images.length > this.shownImages) fill(this.pictures, gallery(images, 'Generated picture'));
    this.shownImages = images.length;
    fill(this.problem, problem);
    fill(this.usage, usage && formatUsage(usage));
  }
}
