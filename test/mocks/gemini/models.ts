import { reject } from '../rejection.js';

export interface GeminiModel {
  /** The generation whose rules apply. */
  version: number;
  levels: string[];
  imageOutput?: boolean;
}

const LEVELS = ['low', 'medium', 'high'];
const FROM_MINIMAL = ['minimal', ...LEVELS];

const MODELS: [RegExp, GeminiModel][] = [
  [/^gemini-2\.5-flash-image/, { version: 2.5, levels: [], imageOutput: true }],
  [/^gemini-(nano-banana|.*-image)/, { version: 3, levels: FROM_MINIMAL, imageOutput: true }],
  [/^gemini-4-(argon|carbon)/, { version: 4, levels: LEVELS }],
  [/^gemini-[4-9]/, { version: 4, levels: [...LEVELS, 'xhigh'] }],
  // 2.5 Pro and 2.5 Flash are served by 3.x models.
  [/^gemini-(3\.[7-9]|2\.5-pro)/, { version: 3.8, levels: LEVELS }],
  [/^gemini-(3\.1-pro|pro-latest)/, { version: 3.1, levels: LEVELS }],
  [/^gemini-3\.6/, { version: 3.6, levels: FROM_MINIMAL }],
  [/^gemini-2\.5-flash-lite/, { version: 2.5, levels: [] }],
  [/^gemini-(3|2\.5-flash|flash(-lite)?-latest)/, { version: 3.5, levels: FROM_MINIMAL }],
];

export function geminiModel(id: string): GeminiModel {
  return MODELS.find(([pattern]) => pattern.test(id))?.[1] ?? reject(`models/${id} is not found.`, { status: 404 });
}
