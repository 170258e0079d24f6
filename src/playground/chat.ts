import type { Source } from './attachment.js';
import { Composer } from './composer.js';
import { type Answer, fromJson, type Turn, toJson, toMarkdown, toRequest } from './conversation.js';
import { byId, fill, h, messageOf, onClick, onSubmit, report } from './dom.js';
import { onPick } from './intake.js';
import { type Models, modelOptions, PREVIEW, suggested } from './models.js';
import { streamReply } from './reply.js';
import { showSnippets } from './snippet-dialog.js';
import { AnswerView, turnElement } from './turn.js';

/** A reader who is further than this from the end has scrolled away, and is left there. */
const FOLLOW_PIXELS = 80;

export class ChatView {
  private readonly composer = new Composer(() => this.refresh());
  private readonly model = byId('chat-model', HTMLSelectElement);
  private readonly log = byId('turns', HTMLElement);
  private readonly problem = byId('chat-problem', HTMLElement);
  private turns: Turn[] = [];
  private running?: AbortController;

  constructor() {
    onSubmit('composer', () => this.send());
    onClick('stop', () => this.running?.abort());
    onClick('new-chat', () => this.replace([]));
    onClick('chat-code', () => this.showCode());
    onClick('export-markdown', () => download('conversation.md', 'text/markdown', toMarkdown(this.turns)));
    onClick('export-json', () => download('conversation.json', 'application/json', toJson(this.turns)));
    onPick('import', ([file]) => file && this.import(file).catch(report), '.json');
    this.refresh();
  }

  offer({ live, all }: Models): void {
    const previews = all.map((id) => PREVIEW + id);
    fill(this.model, ...modelOptions([...live, ...previews]));
    this.model.value = suggested(live)[0] ?? PREVIEW + suggested(all)[0];
    byId('no-provider', HTMLElement).hidden = live.length > 0;
  }

  add(sources: Source[]): void {
    this.composer.attach(sources);
  }

  private async send(): Promise<void> {
    const { question } = this.composer;
    if (!question || this.running) return;
    const answer: Answer = { role: 'assistant', model: this.model.value, text: '', reasoning: '', images: [] };
    const { turns } = this;
    const request = toRequest(answer.model, [...turns, question]);
    const view = new AnswerView(answer);
    const elements = [turnElement(question), view.element];
    turns.push(question, answer);
    this.running = new AbortController();
    const { signal } = this.running;
    view.element.ariaBusy = 'true';
    fill(this.problem);
    this.log.append(...elements);
    this.composer.clear();
    this.refresh();
    scrollToEnd();

    try {
      await streamReply(request, answer, signal, () => this.following(() => view.update()));
    } catch (error) {
      answer.problem = signal.aborted ? 'Stopped.' : messageOf(error);
      // A refused question would be refused again with every later turn, so it goes back to be changed.
      if (!signal.aborted && !answer.text && !answer.reasoning) {
        turns.splice(-2);
        for (const element of elements) element.remove();
        fill(this.problem, answer.problem);
        this.composer.restore(question);
      }
    }
    if (document.activeElement?.id === 'stop' || document.activeElement === document.body) this.composer.focus();
    this.running = undefined;
    view.element.ariaBusy = null;
    this.following(() => view.update());
    this.refresh();
  }

  private following(change: () => void): void {
    const distance = document.documentElement.scrollHeight - innerHeight - scrollY;
    change();
    if (distance < FOLLOW_PIXELS && this.log.offsetParent) scrollToEnd();
  }

  /** The request that Send would make, or else the last one that it made. */
  private showCode(): void {
    const { question } = this.composer;
    const asked = this.turns.slice(0, this.turns.findLastIndex(({ role }) => role === 'user') + 1);
    showSnippets(toRequest(this.model.value, question ? [...this.turns, question] : asked));
  }

  private async import(file: File): Promise<void> {
    const turns = fromJson(await file.text());
    this.replace(turns);
    const model = turns.findLast((turn) => turn.role === 'assistant')?.model;
    for (const option of this.model.options) if (option.value === model) option.selected = true;
  }

  private replace(turns: Turn[]): void {
    this.running?.abort();
    this.turns = turns;
    fill(this.log, ...turns.map(turnElement));
    fill(this.problem);
    this.composer.focus();
    this.refresh();
  }

  private refresh(): void {
    const control = (id: string): HTMLButtonElement => byId(id, HTMLButtonElement);
    const isEmpty = this.turns.length === 0;
    const isReady = this.composer.question !== undefined;
    for (const id of ['new-chat', 'export-markdown', 'export-json']) control(id).disabled = isEmpty;
    control('chat-code').disabled = isEmpty && !isReady;
    control('send').disabled = !isReady;
    control('send').hidden = this.running !== undefined;
    control('stop').hidden = this.running === undefined;
  }
}

function scrollToEnd(): void {
  scrollTo(0, document.documentElement.scrollHeight);
}

function download(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
