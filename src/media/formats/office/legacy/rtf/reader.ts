import { type Collector, commentMark } from '../text/collector.js';
import { answerOf, UNANSWERED } from '../text/fields.js';
import { ListCounter } from '../text/lists.js';
import type { Format, Paragraph, Story } from '../text/story.js';
import { type Definitions, definitionsOf } from './definitions.js';
import { HEADER_OR_FOOTER, SHOWN, WITHOUT_TEXT } from './destinations.js';
import { equationOf } from './equations.js';
import { type Control, type Group, groupIn, groupsIn, isControl, isGroup, valueIn } from './parse.js';
import { pictureData, shapeProperties } from './pictures.js';
import { changed, fontOf, formatOf, type State } from './state.js';

const BODY_TEXT_LEVEL = 9;

/** Writes the groups of a document into stories. */
export class RtfReader {
  private readonly definitions: Definitions;
  private readonly counter = new ListCounter();
  /** The label that the writer stored for the present list item. */
  private marker?: string;
  private commentAuthor?: string;
  private description?: string;
  private edges: number[] = [];

  constructor(
    root: Group,
    private readonly collector: Collector,
  ) {
    this.definitions = definitionsOf(root);
  }

  /** A group as a story of its own, which leaves the paragraph and the row around it as they were. */
  blocks(group: Group, character: State['character'] = {}): string[] {
    const { marker, edges } = this;
    this.marker = undefined;
    const blocks = this.collector.story((story) => {
      const last = this.read(group, { character, paragraph: {} }, story);
      if (story.isInParagraph) story.endParagraph(this.paragraph(last));
    });
    [this.marker, this.edges] = [marker, edges];
    return blocks;
  }

  private read(group: Group | undefined, inherited: State, story: Story): State {
    let state = inherited;
    for (const node of group?.nodes ?? []) {
      if (isGroup(node)) {
        this.group(node, state, story);
        continue;
      }
      const text = this.definitions.fonts.text(node, fontOf(state));
      if (text) story.add(text, this.format(state));
      else if (isControl(node)) {
        this.boundary(node, state, story);
        state = changed(state, node);
      }
    }
    return state;
  }

  private boundary({ word, value = 0 }: Control, state: State, story: Story): void {
    const depth = state.paragraph.itap ?? 1;
    if (word === 'par' || (word === 'sect' && story.isInParagraph)) story.endParagraph(this.paragraph(state));
    else if (word === 'page' || word === 'column') story.add('\n');
    else if (word === 'cell') story.endCell({ ...this.paragraph(state), depth: 1 });
    else if (word === 'nestcell') story.endCell({ ...this.paragraph(state), depth: Math.max(depth, 2) });
    else if (word === 'row') story.endRow(1, this.edges);
    else if (word === 'nestrow') story.endRow(Math.max(depth, 2), this.edges);
    else if (word === 'trowd') this.edges = [];
    else if (word === 'cellx') this.edges.push(value);
  }

  private paragraph({ paragraph: { s = 0, outlinelevel, ls, ilvl = 0, intbl, itap } }: State): Paragraph {
    const counted = this.counter.next(this.definitions.lists.get(ls ?? -1), ilvl);
    const marker = counted === '-' ? counted : (this.marker ?? counted);
    this.marker = undefined;
    const outline =
      outlinelevel !== undefined && outlinelevel >= 0 && outlinelevel < BODY_TEXT_LEVEL ? outlinelevel + 1 : undefined;
    return {
      heading: this.definitions.headings.get(s) ?? outline,
      marker,
      level: ilvl,
      depth: itap || (intbl ? 1 : 0),
    };
  }

  private format(state: State): Format {
    return formatOf(state, this.definitions.authors);
  }

  private group(group: Group, state: State, story: Story): void {
    const { name } = group;
    const {
      collector,
      definitions: { fonts },
    } = this;
    const mark = (text: string): void => story.add(text, { ...this.format(state), markdown: true });
    if (WITHOUT_TEXT.has(name)) return;
    if (HEADER_OR_FOOTER.test(name)) {
      for (const block of this.blocks(group)) collector.headers.add(block);
      return;
    }
    switch (name) {
      case 'listtext':
      case 'pntext': {
        const label = fonts.plain(group, fontOf(state)).trim();
        this.marker = /^[^\p{L}\p{N}☐☑☒✓✔]$|^o$/u.test(label) ? '-' : label;
        return;
      }
      case 'footnote':
        mark(collector.note(this.blocks(group)));
        return;
      case 'atnauthor':
        this.commentAuthor = fonts.plain(group);
        return;
      case 'annotation':
        story.add(` ${commentMark(this.commentAuthor, this.blocks(group))}`, { markdown: true });
        this.commentAuthor = undefined;
        return;
      case 'field':
        story.beginField();
        this.read(groupIn(group, 'fldinst'), state, story);
        story.beginResult();
        this.read(
          { ...group, nodes: group.nodes.filter((node) => !isGroup(node) || node.name !== 'fldinst') },
          state,
          story,
        );
        story.endField(this.format(state));
        return;
      case 'formfield':
        story.answer(this.answer(group));
        return;
      case 'pict':
        mark(
          collector.picture(
            pictureData(group),
            shapeProperties(groupIn(group, 'picprop'), fonts).description ?? this.description,
          ),
        );
        return;
      case 'object':
        collector.objects++;
        this.read(groupIn(group, 'result'), state, story);
        return;
      case 'shp':
      case 'shpgrp':
        this.shape(groupIn(group, 'shpinst') ?? group, state, story);
        return;
      case 'shptxt':
      case 'dptxbxtext':
        story.anchor(this.blocks(group));
        return;
      case 'sp':
        for (const picture of groupsIn(groupIn(group, 'sv'), 'pict')) this.group(picture, state, story);
        return;
      case 'mmath':
      case 'moMath':
      case 'moMathPara':
        mark(equationOf(group, fonts));
        return;
      case 'upr':
        this.read(groupIn(group, 'ud') ?? group, state, story);
        return;
      case 'nesttableprops': {
        const { edges } = this;
        this.read(group, state, story);
        this.edges = edges;
        return;
      }
    }
    if (!group.optional || SHOWN.has(name)) this.read(group, state, story);
    // An editor shows nothing of a group that it does not know. Unless it is encoded data, it may still be meant as text.
    else if (/[^\s\da-f]/i.test(fonts.plain(group))) story.anchor(this.blocks(group, { v: 1 }));
  }

  private shape(shape: Group, state: State, story: Story): void {
    const { description, wordArt } = shapeProperties(shape, this.definitions.fonts);
    this.description = description;
    if (wordArt) story.anchor(this.collector.story((inner) => inner.add(wordArt)));
    for (const part of groupsIn(shape)) this.group(part, state, story);
    this.description = undefined;
  }

  private answer(form: Group): string | undefined {
    const settings = {
      ...form,
      nodes: form.nodes.flatMap((node) => (isGroup(node) && !node.optional ? node.nodes : node)),
    };
    return answerOf({
      type: valueIn(settings, 'fftype') ?? 0,
      result: valueIn(settings, 'ffres') ?? UNANSWERED,
      preset: valueIn(settings, 'ffdefres') ?? 0,
      choices: groupsIn(settings, 'ffl').map((choice) => this.definitions.fonts.plain(choice)),
    });
  }
}
