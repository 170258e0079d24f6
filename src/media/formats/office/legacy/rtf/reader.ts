import { BULLET } from '../../../markup/list-counter.js';
import type { Marks, Paragraph } from '../../word/story.js';
import type { LegacyAssembly } from '../text/assembly.js';
import type { Flow } from '../text/flow.js';
import { LEVELS, ListLabels } from '../text/lists.js';
import { marksOf } from '../text/marks.js';
import type { CellLayout } from '../text/table.js';
import { type Definitions, definitionsOf } from './definitions.js';
import { HEADER_OR_FOOTER, SHOWN, WITHOUT_TEXT } from './destinations.js';
import { equationOf } from './equations.js';
import { formFieldOf } from './form-fields.js';
import { type Control, type Group, groupIn, groupsIn, isControl, isGroup, valueIn } from './parse.js';
import { pictureData, shapeProperties } from './pictures.js';
import { appearanceOf, changed, fontOf, nestingOf, type State } from './state.js';

/** A flow, and what has been read for the paragraph and the row that are open in it. */
interface Place {
  flow: Flow;
  /** The label that the writer stored for a list item. */
  label?: string;
  commentAuthor?: string;
  /** That of the shape around a picture. */
  description?: string;
  layouts: CellLayout[];
  continuesCell?: boolean;
}

const PLAIN_BULLET = /^[^\p{L}\p{N}☐☑☒✓✔✗✘]$|^o$/u;

/** Writes the groups of a document as Markdown blocks. */
export class RtfReader {
  private readonly definitions: Definitions;
  private readonly labels = new ListLabels();

  constructor(
    root: Group,
    private readonly assembly: LegacyAssembly,
  ) {
    this.definitions = definitionsOf(root);
  }

  /** A group as a flow of its own. */
  blocks(group: Group, character: State['character'] = {}): string[] {
    return this.assembly.flow((flow) => {
      const place = { flow, layouts: [] };
      const last = this.read(group, { character, paragraph: {} }, place);
      if (flow.isInParagraph) flow.endParagraph(this.paragraph(last, place), nestingOf(last));
    });
  }

  private read(group: Group | undefined, inherited: State, place: Place): State {
    let state = inherited;
    for (const node of group?.nodes ?? []) {
      const text = this.definitions.fonts.text(node, fontOf(state));
      if (text) place.flow.text(text, this.marks(state, text));
      else if (isGroup(node)) this.group(node, state, place);
      else if (isControl(node)) {
        this.boundary(node, state, place);
        state = changed(state, node);
      }
    }
    return state;
  }

  private boundary({ word, value = 0 }: Control, state: State, place: Place): void {
    const { flow } = place;
    const inner = Math.max(nestingOf(state), 2);
    if (word === 'par' || (word === 'sect' && flow.isInParagraph))
      flow.endParagraph({ ...this.paragraph(state, place), marks: this.marks(state) }, nestingOf(state));
    else if (word === 'page' || word === 'column') flow.text('\n');
    else if (word === 'cell' || word === 'nestcell')
      flow.endCell(this.paragraph(state, place), word === 'cell' ? 1 : inner);
    else if (word === 'row' || word === 'nestrow') flow.endRow(place.layouts, word === 'row' ? 1 : inner);
    else if (word === 'trowd') place.layouts = [];
    else if (word === 'clvmrg') place.continuesCell = true;
    else if (word === 'cellx') {
      place.layouts.push({ edge: value, continues: place.continuesCell });
      place.continuesCell = false;
    }
  }

  private paragraph(
    { paragraph: { s = 0, outlinelevel = LEVELS, ls = -1, ilvl = 0 } }: State,
    place: Place,
  ): Paragraph {
    const counted = this.labels.next(this.definitions.lists.get(ls), ilvl);
    const label = counted?.startsWith(BULLET) ? counted : (place.label ?? counted);
    place.label = undefined;
    const outline = outlinelevel >= 0 && outlinelevel < LEVELS ? outlinelevel + 1 : undefined;
    return { heading: this.definitions.headings.get(s) ?? outline, label, depth: Math.min(ilvl, LEVELS) };
  }

  private marks(state: State, text = ''): Marks {
    return marksOf(text, appearanceOf(state, this.definitions));
  }

  private group(group: Group, state: State, place: Place): void {
    const { name } = group;
    const { assembly } = this;
    const { fonts } = this.definitions;
    const { flow } = place;
    const mark = (text: string): void => flow.markdown(text, this.marks(state));
    if (WITHOUT_TEXT.has(name)) return;
    if (HEADER_OR_FOOTER.test(name)) assembly.addMargin(this.blocks(group));
    else if (name === 'listtext' || name === 'pntext')
      place.label = fonts.plain(group, fontOf(state)).trim().replace(PLAIN_BULLET, BULLET);
    else if (name === 'footnote')
      mark(assembly.note(valueIn(group, 'ftnalt') ? 'endnote' : 'footnote', this.blocks(group)));
    else if (name === 'atnauthor') place.commentAuthor = fonts.plain(group);
    else if (name === 'annotation') {
      flow.comment(place.commentAuthor, this.blocks(group));
      place.commentAuthor = undefined;
    } else if (name === 'field') this.field(group, state, place);
    else if (name === 'formfield') flow.fields.answer(formFieldOf(group, fonts));
    else if (name === 'pict') {
      const { description = place.description ?? '' } = shapeProperties(groupIn(group, 'picprop'), fonts);
      mark(assembly.picture(pictureData(group), description));
    } else if (name === 'object') {
      assembly.omit('embedded charts, formulas or other objects');
      this.read(groupIn(group, 'result'), state, place);
    } else if (name === 'shp' || name === 'shpgrp') this.shape(groupIn(group, 'shpinst') ?? group, state, place);
    else if (name === 'shptxt' || name === 'dptxbxtext') flow.anchor(this.blocks(group));
    else if (name === 'sp')
      for (const picture of groupsIn(groupIn(group, 'sv'), 'pict')) this.group(picture, state, place);
    else if (name === 'mmath' || name === 'moMath' || name === 'moMathPara') mark(equationOf(group, fonts));
    else if (name === 'upr') this.read(groupIn(group, 'ud') ?? group, state, place);
    else if (name === 'nesttableprops') this.read(group, state, { flow, layouts: [] });
    else if (!group.optional || SHOWN.has(name)) this.read(group, state, place);
    // An editor shows nothing of a group that it does not know. Unless it is encoded data, it may still be meant as text.
    else if (/[^\s\da-f]/i.test(fonts.plain(group))) flow.anchor(this.blocks(group, { v: 1 }));
  }

  private field(group: Group, state: State, place: Place): void {
    const { fields } = place.flow;
    const nodes = group.nodes.filter((node) => !isGroup(node) || node.name !== 'fldinst');
    fields.begin();
    this.read(groupIn(group, 'fldinst'), state, place);
    if (groupIn(group, 'fldrslt')?.nodes[1] !== undefined) fields.separate();
    this.read({ ...group, nodes }, state, place);
    fields.end(this.marks(state));
  }

  private shape(shape: Group, state: State, place: Place): void {
    const { description, wordArt = '' } = shapeProperties(shape, this.definitions.fonts);
    if (wordArt) place.flow.anchor(this.assembly.flow((flow) => flow.text(wordArt)));
    for (const part of groupsIn(shape)) this.group(part, state, { ...place, description });
  }
}
