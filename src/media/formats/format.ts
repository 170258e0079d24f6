import type { ModelProfile } from '../../catalog/profile.js';
import type { Preview, ViewingHints } from '../../core/media.js';
import type { PageSelection } from '../../core/page-selection.js';
import type { Payload } from '../../core/payload.js';
import type { PictureBudget } from '../capacity/picture-budget.js';
import type { InputLimits, PlanContext } from '../capacity/plan-context.js';
import type { RequestCapacity } from '../capacity/request-capacity.js';
import type { ChildRunner } from '../run/child-task.js';
import type { Conversion } from '../run/converter.js';
import type { Facts } from './facts.js';
import type { FileTypes } from './file-types.js';
import type { Labels } from './labels.js';
import type { UnpackLimits } from './member-list.js';
import type { PartPlan } from './part-plan.js';
import type { Reader } from './reader.js';

/**
 * All that is known of one family of files. The rest of `media` reaches a format only through this. Its module is
 * loaded in the gateway, so it imports no heavy library: code that needs one is named by a `ChildTask` or
 * `childConverter`. A format sees only a payload and its labels, and shares the request's capacity with the other
 * files, so it works the same on a file that came out of another.
 */
export interface Format<F extends Facts = Facts> {
  types: FileTypes;
  detectors: readonly Detector<F>[];
  /** Which of the gateway's own limits the file is past, if any. It is asked before any converter opens the file. */
  exceeds?(facts: F, limits: InputLimits): string | undefined;
  /** The raw bytes to keep free in the request for a file that will be shrunk to whatever room is left. */
  reservedBytes?(facts: F): number;
  /** Whether `plan` honours the caller's `pages`. If not, a part that has them is refused. */
  selectsPages?(facts: F): boolean;
  /**
   * For a file that holds others: a conversion that gives them as `members` (see `MemberList`), with any text of the
   * container's own as pieces. It runs before planning, for every model alike, and only under `convert: auto`. The model
   * gets what `plan` makes of the file, then those pieces, then each member as if it had been attached.
   */
  unpack?(facts: F, options: UnpackOptions): Conversion | undefined;
  /** The least change that makes the file fit, or a refusal. Pure, but for what it takes from `capacity`. */
  plan(file: FileToPlan<F>, capacity: RequestCapacity, context: PlanContext): PartPlan;
  /** What a file of one of `types` costs a model that takes it. Without this, it is priced as a document, by the page. */
  tokens?(file: Measures, hints: ViewingHints, profile: ModelProfile): number;
  preview?(facts: F, previewer: Previewer): Promise<Preview | undefined>;
  /** Typical files, by their label. Each is a row of the table in docs/media.md. */
  examples: Readonly<Record<string, Omit<F, 'bytes'>>>;
}

/** What detectors go by, in the order in which they are tried. Those that go by the same follow the list of formats. */
export const EVIDENCE = [
  /** Leading bytes that no other kind of file has. */
  'signature',
  /** A marker or a label that identifies a file which could pass for text, as a PDF can. */
  'marker',
  /** What a text says, such as the root element of an SVG. */
  'text-content',
  /** That the file is text at all. */
  'text',
  /** Leading bytes that are short enough to occur in other files by chance. */
  'weak-signature',
] as const;

export interface Detector<F extends Facts = Facts> {
  evidence: (typeof EVIDENCE)[number];
  /** What errors call the file: "The JPEG file is truncated". */
  name?: string;
  matches(file: UnidentifiedFile): boolean | Promise<boolean>;
  /** Throws `invalid_media` for a damaged file. With no facts, the file is left to the other detectors. */
  inspect(file: UnidentifiedFile, runInChild: ChildRunner): Promise<F | undefined>;
  /** The type alone, for a file that is only being stored. Needed only where `inspect` runs a child task. */
  sniff?(file: UnidentifiedFile): Promise<string | undefined>;
}

export interface UnidentifiedFile {
  payload: Payload;
  /** Its first 4 KB. */
  head: Buffer;
  reader: Reader;
  labels: Labels;
}

export interface FileToPlan<F extends Facts = Facts> {
  facts: F;
  /** The usual extension of its type, for messages. */
  extension: string;
  hints: ViewingHints;
  pages?: PageSelection;
}

export interface UnpackOptions {
  /** What is left of the attachment's limits, for the recipe. */
  limits: UnpackLimits;
  /** For a container that names its one member after itself, as gzip does. */
  filename?: string;
  pages?: PageSelection;
}

/** Of a file that goes to a model. They are absent when it was never opened, as with a link. */
export type Measures = Pick<Facts, 'mime' | 'width' | 'height' | 'pages' | 'seconds'>;

/** Makes one file viewable in a browser, within the bounds on a reply. */
export interface Previewer {
  payload: Payload;
  maxCharacters: number;
  /** For a converter's recipe: a few small pictures. */
  pictures: PictureBudget;
  /** The file itself as a data URL, unless it is too large. */
  original(): Promise<string | undefined>;
  text(text: string, isCut: boolean): Preview;
  textFrom(conversion: Conversion): Promise<Preview>;
  /** As data URLs. */
  imagesFrom(conversion: Conversion): Promise<string[]>;
}
