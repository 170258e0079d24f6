import type { Config } from '../../config/schema.js';
import type { Payload } from '../../core/payload.js';
import type { ChildTask, TaskOptions } from './child-task.js';
import type { Ffmpeg } from './ffmpeg/ffmpeg.js';
import type { OcrEngine } from './ocr-engine.js';
import type { Converted } from './piece.js';
import type { ConverterPool } from './pool/pool.js';
import type { SecondModels } from './second-models.js';
import type { WorkContext } from './work-context.js';

export interface ConverterTools {
  pool: ConverterPool;
  ffmpeg: Ffmpeg;
  ocrEngine(): Promise<OcrEngine>;
  secondModels: SecondModels;
  settings: Config['media'];
}

/** Makes pieces of a file. A recipe is plain data, and its results are cached by the file's hash, `name` and the recipe. */
export interface Converter<Recipe = unknown> {
  /** Part of the key of stored results, so a new name makes them all again. */
  name: string;
  /** What the model gets, as the table in docs/media.md puts it. */
  produces: string;
  run(input: Payload, recipe: Recipe, tools: ConverterTools, context: WorkContext): Promise<Converted>;
  /** Whatever else the result depends on, such as the second model that writes it. It joins the key, once awaited. */
  dependsOn?(tools: ConverterTools): unknown;
  /** Keeps results out of storage. One that is made from several files could not be deleted with each of them. */
  isMemoryOnly?: boolean;
  /** Set when it calls a provider, which a dry run must not do: what to report in its place. */
  estimate?(recipe: Recipe): { action: string; tokens: number };
}

export interface Conversion {
  do: 'convert';
  converter: Converter;
  recipe: unknown;
}

export function conversion<Recipe>(converter: Converter<Recipe>, recipe: NoInfer<Recipe>): Conversion {
  return { do: 'convert', converter, recipe };
}

/** A converter that is the function `name` of `module`, run in a converter process. */
export function childConverter<Run extends (input: Buffer, recipe: never) => Promise<Converted>>({
  module,
  ...converter
}: Omit<Converter, 'run'> & { module: URL }): Converter<TaskOptions<Run>> {
  const task: ChildTask<Run> = { name: converter.name, module };
  return { ...converter, run: (input, recipe, { pool }, context) => pool.run(task, input, recipe, context) };
}
