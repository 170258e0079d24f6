import { reject } from '../rejection.js';

export interface GeminiModel {
  /** The generation whose rules apply. */
  version: number;
  levels: string[];
  /** The least and the most of a thinking budget, for a model that has no levels. */
  budget?: [number, number];
  alwaysThinks?: boolean;
  imageOutput?: boolean;
}

const LEVELS = ['low', 'medium', 'high'];
const FROM_MINIMAL = ['minimal', ...LEVELS];

const MODELS: [RegExp, GeminiModel][] = [
  [/^gemini-2\.5-flash-image/, { version: 2.5, levels: [], imageOutput: true }],
  [/^gemini-(nano-banana|.*-image)/, { version: 3, levels: FROM_MINIMAL, imageOutput: true }],
  [/^gemini-4-(argon|carbon)/, { version: 4, levels: LEVELS }],
  [/^gemini-[4-9]/, { version: 4, levels: [...LEVELS, 'xhigh'] }],
  [/^gemini-3\.[7-9]/, { version: 3.8, levels: LEVELS }],
  [/^gemini-(3\.1-pro|pro-latest)/, { version: 3.1, levels: LEVELS }],
  [/^gemini-3\.6-(flash|pro)/, { version: 3.6, levels: FROM_MINIMAL }],
  [/^gemini-(3[.\d]*-(flash|pro)|flash(-lite)?-latest)/, { version: 3.5, levels: FROM_MINIMAL }],
  [/^gemini-2\.5-flash-lite/, { version: 2.5, levels: [], budget: [512, 24_576] }],
  [/^gemini-2\.5-flash/, { version: 2.5, levels: [], budget: [1, 24_576] }],
  [/^gemini-2\.5-pro/, { version: 2.5, levels: [], budget: [128, 32_768], alwaysThinks: true }],
  [/^gemini-(2\.0|1\.5)/, { version: 2, levels: [] }],
];

export function geminiModel(id: string): GeminiModel {
  return (
    MODELS.find(([pattern]) => pattern.test(id))?.[1] ??
    reject(`models/${id} is not found for API version v1beta, or is not supported for generateContent.`, {
      status: 404,
    })
  );
}
