import { reject } from '../rejection.js';

export interface ClaudeModel {
  version: number;
  maxOutput: number;
  /** Images, and PDF pages, in one request. */
  mediaLimit: number;
  thinking: string[];
  thinksUnasked: boolean;
  efforts: string[];
  forcedTool: boolean;
  prefixCheck: boolean;
  laterSystem: boolean;
}

const newest: ClaudeModel = {
  version: 5.5,
  maxOutput: 128_000,
  mediaLimit: 600,
  thinking: ['adaptive'],
  thinksUnasked: true,
  efforts: ['low', 'medium', 'high', 'xhigh', 'max'],
  forcedTool: false,
  prefixCheck: true,
  laterSystem: true,
};
const v5 = { ...newest, version: 5, thinking: ['adaptive', 'disabled'], forcedTool: true, prefixCheck: false };
const v47 = { ...v5, version: 4.7, thinksUnasked: false, laterSystem: false };
const v46 = {
  ...v47,
  version: 4.6,
  thinking: ['adaptive', 'enabled', 'disabled'],
  efforts: ['low', 'medium', 'high', 'max'],
};
const v45 = {
  ...v47,
  version: 4.5,
  maxOutput: 64_000,
  mediaLimit: 100,
  thinking: ['enabled', 'disabled'],
  efforts: [],
};

const MODELS: [RegExp, ClaudeModel][] = [
  [/^claude-sonnet-5-5$/, { ...newest, thinking: ['adaptive', 'between_tools'] }],
  [/^claude-haiku-5-5$/, { ...v5, version: 5.5, prefixCheck: true }],
  [/^claude-opus-5$/, v5],
  [/^claude-sonnet-5$/, { ...v5, laterSystem: false }],
  [/^claude-(fable|mythos)-5$/, { ...v5, thinking: ['adaptive'] }],
  [/^claude-opus-4-8$/, { ...v47, version: 4.8, laterSystem: true }],
  [/^claude-opus-4-7$/, v47],
  [/^claude-(opus|sonnet)-4-6$/, v46],
  [/^claude-(haiku-4-5(-20251001)?|sonnet-4-5(-20250929)?)$/, v45],
  [/^claude-sonnet-4-(0|20250514)$/, { ...v45, version: 4 }],
  [/^claude-opus-4-5(-20251101)?$/, { ...v45, efforts: ['low', 'medium', 'high'] }],
  // Later releases are taken to behave like the newest.
  [/^claude-[a-z]+-[5-9]/, newest],
];

export function claudeModel(id: string): ClaudeModel {
  return MODELS.find(([pattern]) => pattern.test(id))?.[1] ?? reject(`model: ${id}`, { status: 404 });
}
