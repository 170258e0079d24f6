import { fromUrl, type Source } from './attachment.js';
import { Comparison } from './comparison.js';
import { byId, chip, fill, h, onSubmit, report } from './dom.js';
import { onPick } from './intake.js';
import { type Models, modelOptions, suggested } from './models.js';
import { SAMPLES, type Sample } from './samples.js';

/** The first view: files down the page, and models across it. */
export class CompareView {
  private readonly comparisons = new Set<Comparison>();
  private readonly picker = byId('add-model', HTMLSelectElement);
  private available: string[] = [];
  private chosen: string[] = [];

  constructor(private readonly ask: (source: Source) => void) {
    const url = byId('compare-url', HTMLInputElement);
    onPick('compare-pick', (files) => this.add(files));
    onSubmit('compare-url-form', () => {
      this.add([fromUrl(url.value.trim())]);
      url.value = '';
    });
    this.picker.addEventListener('change', () => this.choose([...this.chosen, this.picker.value]));
    // On a closed list, an arrow key would add the next model at once.
    this.picker.addEventListener('keydown', (event) => {
      if (!event.key.startsWith('Arrow') || !this.picker.showPicker) return;
      event.preventDefault();
      this.picker.showPicker();
    });
    fill(byId('samples', HTMLElement), ...SAMPLES.map((sample) => this.sampleButton(sample)));
  }

  offer({ all }: Models): void {
    this.available = all;
    this.choose(suggested(all));
  }

  add(sources: Source[]): void {
    const added = sources.map((source) => {
      const comparison: Comparison = new Comparison(source, { ask: this.ask, remove: () => this.remove(comparison) });
      comparison.setModels(this.chosen);
      this.comparisons.add(comparison);
      return comparison.element;
    });
    byId('comparisons', HTMLElement).prepend(...added);
    const top = added[0]?.getBoundingClientRect().top ?? 0;
    if (top < 0 || top > innerHeight / 2) added[0]?.scrollIntoView();
  }

  private remove(comparison: Comparison): void {
    comparison.dispose();
    this.comparisons.delete(comparison);
    byId('compare-pick', HTMLElement).focus({ preventScroll: true });
  }

  private choose(models: string[]): void {
    this.chosen = models;
    const chips = models.map((model) =>
      chip(model, () => {
        this.choose(models.filter((other) => other !== model));
        this.picker.focus();
      }),
    );
    fill(byId('chosen-models', HTMLElement), ...chips);
    const others = this.available.filter((model) => !models.includes(model));
    fill(this.picker, h('option', { value: '' }, 'Add a model'), ...modelOptions(others));
    for (const comparison of this.comparisons) comparison.setModels(models);
  }

  private sampleButton({ title, hint, make }: Sample): HTMLElement {
    const onclick = (): Promise<void> => make().then((file) => this.add([file]), report);
    return h('button', { type: 'button', onclick }, h('strong', {}, title), h('span', { className: 'muted' }, hint));
  }
}
