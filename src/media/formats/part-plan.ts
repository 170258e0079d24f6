import type { ModelProfile } from '../../catalog/profile.js';
import type { MediaPolicy, Step, ViewingHints } from '../../core/media.js';
import type { Mismatch } from '../capacity/mismatch.js';
import type { UploadRules } from '../capacity/uploads.js';
import type * as Recipes from '../convert/recipes.js';

/** Work whose result is cached. */
export type Conversion =
  | { do: 'convertImage'; recipe: Recipes.ImageRecipe }
  | { do: 'contactSheet'; recipe: Recipes.SheetRecipe }
  | { do: 'trimPdf'; recipe: Recipes.PdfTrimRecipe }
  | { do: 'pdfToText'; recipe: Recipes.PdfTextRecipe }
  | { do: 'firstPages'; recipe: Recipes.PictureBudget }
  | { do: 'officeToMarkdown'; recipe: Recipes.OfficeRecipe }
  | { do: 'summariseTable'; recipe: Recipes.TableRecipe }
  | { do: 'convertAudio'; recipe: Recipes.AudioRecipe }
  | { do: 'convertVideo'; recipe: Recipes.VideoRecipe }
  | { do: 'extractFrames'; recipe: Recipes.FramesRecipe }
  | { do: 'transcribe'; recipe: Pick<Recipes.AudioRecipe, 'facts' | 'clip'> }
  | { do: 'describe'; recipe: { mime: string } };

/** One thing that the model gets for a part. */
export type Task =
  | Conversion
  /** The file as it is, or without its metadata. */
  | { do: 'pass' | 'strip' }
  | { do: 'decodeText'; encoding: string }
  /** Tells the caller, and with `text` the model, about something that is left out. */
  | { do: 'note'; step: Step; text?: string };

export interface Work {
  tasks: Task[];
  /** Why the file cannot go as it is. It reads on from "because". */
  why?: string;
  /** The caller's hints that are left for the provider. All of them, when absent. */
  hints?: ViewingHints;
  /** Whether the model gets another kind of thing than the caller sent. */
  changesKind?: boolean;
}

export interface Refusal {
  refusal: Mismatch;
  /** What the caller or the operator can do, besides choosing another model. */
  wayOut?: string;
}

export type PartPlan = Work | Refusal;

/** The gateway's own bounds on a file, whatever the model takes. */
export interface InputLimits {
  maxPixels: number;
  maxPages: number;
  maxUnzippedBytes: number;
  maxSeconds: number;
}

/** All that a plan depends on, besides the files. */
export interface PlanContext {
  profile: ModelProfile;
  policy: MediaPolicy;
  limits: InputLimits;
  /** The size of the request without its attachments. */
  textBytes: number;
  canTranscribe: boolean;
  describer?: ModelProfile;
  uploads?: UploadRules;
}

export const PASS: Work = { tasks: [{ do: 'pass' }] };

/** The refusal for a conversion that would work, and that the policy rules out. */
export function forbidden(refusal: Mismatch, { policy }: PlanContext): Refusal {
  return { refusal, wayOut: `Conversion is set to ${policy.convert}; send x-modalgate-convert: auto to allow it.` };
}
