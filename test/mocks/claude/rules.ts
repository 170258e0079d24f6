import { z } from 'zod';
import { describesObject, isRecursive, optionalProperties, schemaNodes } from '../json.js';
import { countPdfPages, readImage, WEB_IMAGES } from '../media.js';
import { rejectIf } from '../rejection.js';
import { count, forcesTool, hasDuplicates, namesUnknownTool } from '../seen.js';
import type { Json, Seen } from '../types.js';
import type { ClaudeModel } from './models.js';

const shown = { display: z.enum(['summarized', 'omitted']).nullish() };
const binding = { block_binding: z.strictObject({ prefix_mismatch_behavior: z.string() }).optional() };

export const thinkingShape = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('enabled'), budget_tokens: z.int().min(1024), ...shown, ...binding }),
  z.strictObject({ type: z.enum(['adaptive', 'between_tools']), ...shown, ...binding }),
  z.strictObject({ type: z.literal('disabled') }),
]);

/** What Claude checks wherever it is hosted, beyond what `Seen` holds. */
export interface ClaudeRequest {
  thinking?: z.output<typeof thinkingShape>;
  temperature?: number;
  topP?: number;
  topK?: number;
  stop?: string[];
  /** The text of a closing assistant turn. */
  prefill?: string;
  tools: { schema: Json; strict?: boolean }[];
  citations: boolean;
}

export function checkClaude(model: ClaudeModel, request: ClaudeRequest, seen: Seen): void {
  const { thinking, prefill } = request;
  const { effort, maxTokens = 4096 } = seen;
  const thinks = thinking ? ['enabled', 'adaptive'].includes(thinking.type) : model.thinksUnasked;
  rejectIf(maxTokens > model.maxOutput, `max_tokens: ${maxTokens} exceeds the model limit of ${model.maxOutput}`);
  rejectIf(effort && !model.efforts.includes(effort), `This model does not support effort level '${effort}'.`);
  rejectIf(
    thinking && !model.thinking.includes(thinking.type),
    `thinking.type.${thinking?.type} is not supported for this model.`,
  );
  rejectIf(
    !thinks && model.thinksUnasked && (effort === 'xhigh' || effort === 'max'),
    `Effort '${effort}' requires thinking.`,
  );
  if (thinking?.type === 'enabled') {
    seen.thinkingBudget = thinking.budget_tokens;
    rejectIf(thinking.budget_tokens >= maxTokens, '`max_tokens` must be greater than `thinking.budget_tokens`.');
    rejectIf(forcesTool(seen), 'Thinking may not be enabled when tool_choice forces tool use.');
  }
  if (prefill !== undefined) {
    rejectIf(model.version >= 4.6 || thinks || seen.schema, 'This model does not support assistant message prefill.');
    rejectIf(prefill !== prefill.trimEnd(), 'final assistant content cannot end with trailing whitespace');
  }
  rejectIf(
    request.stop?.some((stop) => !stop.trim()),
    'stop_sequences: each stop sequence must contain non-whitespace',
  );
  rejectIf(seen.cacheMarks > 4, 'A maximum of 4 blocks with cache_control may be provided.');
  rejectIf(seen.schema && request.citations, 'Citations cannot be enabled when output format is set.');
  checkSampling(model, request, thinks);
  checkTools(model, request, seen);
}

function checkSampling(model: ClaudeModel, { temperature, topP, topK }: ClaudeRequest, thinks: boolean): void {
  const fixed = model.version > 4.6;
  rejectIf((fixed || thinks) && (temperature ?? 1) !== 1, '`temperature` may only be set to 1 here.');
  rejectIf((fixed || thinks) && topK !== undefined, '`top_k` must be unset here.');
  rejectIf((topP ?? 1) < (fixed ? 0.99 : thinks ? 0.95 : 0), '`top_p` is too low for this model or for thinking.');
  rejectIf(
    !fixed && temperature !== undefined && topP !== undefined,
    '`temperature` and `top_p` cannot both be specified for this model.',
  );
}

function checkTools(model: ClaudeModel, { tools }: ClaudeRequest, seen: Seen): void {
  rejectIf(
    forcesTool(seen) && !model.forcedTool,
    'tool_choice: type "tool" and "any" are not supported for this model.',
  );
  rejectIf(forcesTool(seen) && seen.tools.length === 0, 'tool_choice may only be specified while providing tools');
  rejectIf(namesUnknownTool(seen), 'tool_choice: tool not found in provided tools');
  rejectIf(hasDuplicates(seen.tools), 'tools: Tool names must be unique.');
  const ids = seen.toolCalls.map(({ id }) => id);
  rejectIf(hasDuplicates(ids), '`tool_use` ids must be unique');
  rejectIf(
    ids.some((id) => !/^[\w-]+$/.test(id)),
    "tool_use.id: String should match pattern '^[a-zA-Z0-9_-]+$'",
  );
  for (const { schema } of tools) {
    rejectIf(schema.type !== 'object', "input_schema.type: Input should be 'object'");
    rejectIf(
      schema.oneOf || schema.anyOf || schema.allOf,
      'input_schema does not support oneOf, allOf, or anyOf at the top level',
    );
    const badKey = Object.keys(schema.properties ?? {}).some((key) => !/^[\w.-]{1,64}$/.test(key));
    rejectIf(badKey, "input_schema.properties: Property keys should match pattern '^[a-zA-Z0-9_.-]{1,64}$'");
  }
  const strict = tools.filter((tool) => tool.strict).map((tool) => tool.schema);
  rejectIf(strict.length > 20, 'Too many strict tools (limit: 20).');
  checkStrictSchemas([...strict, seen.schema]);
}

const BOUNDS = [
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'maxItems',
  'uniqueItems',
];
const FORMATS = ['date-time', 'time', 'date', 'duration', 'email', 'hostname', 'uri', 'ipv4', 'ipv6', 'uuid'];

function checkStrictSchemas(schemas: unknown[]): void {
  const nodes = schemas.flatMap(schemaNodes);
  for (const node of nodes) {
    rejectIf(
      describesObject(node) && node.additionalProperties !== false,
      "For 'object' type, 'additionalProperties' must be explicitly set to false",
    );
    for (const bound of BOUNDS) rejectIf(bound in node, `Schema property '${bound}' is not supported`);
    rejectIf(Number(node.minItems) > 1, "'minItems' values other than 0 or 1 are not supported");
    rejectIf(node.$ref && !String(node.$ref).startsWith('#'), 'External $ref is not supported');
    rejectIf(node.format && !FORMATS.includes(String(node.format)), `Schema format '${node.format}' is not supported`);
    rejectIf(
      [node.enum].flat().some((value) => value && typeof value === 'object'),
      'Enum values must be scalars',
    );
    rejectIf(/\(\?<?[=!]|\\[1-9bB]/.test(String(node.pattern)), 'Unsupported regex feature in pattern');
  }
  rejectIf(
    schemas.some((schema) => isRecursive(schema)),
    'Recursive schemas are not supported',
  );
  rejectIf(nodes.flatMap(optionalProperties).length > 24, 'Schemas contain too many optional parameters (limit: 24).');
  rejectIf(
    nodes.filter((node) => node.anyOf || Array.isArray(node.type)).length > 16,
    'Schemas contain too many union types (limit: 16).',
  );
}

export async function checkClaudeMedia(
  model: ClaudeModel,
  seen: Seen,
  host: { imageBase64: number; documentsCount: boolean },
): Promise<void> {
  const images = count(seen, 'image');
  rejectIf(images > model.mediaLimit, `Too many images: ${images} > ${model.mediaLimit}`);
  const maxSide = images + (host.documentsCount ? count(seen, 'document') : 0) > 20 ? 2000 : 8000;
  let pages = 0;
  for (const { kind, mime, bytes } of seen.media) {
    if (bytes && mime === 'application/pdf') pages += await countPdfPages(bytes);
    if (!bytes || kind !== 'image') continue;
    const size = Math.ceil(bytes.length / 3) * 4;
    rejectIf(size > host.imageBase64, `image exceeds the maximum: ${size} bytes > ${host.imageBase64} bytes`);
    const image = await readImage(bytes, WEB_IMAGES, 'media_processing_failed');
    rejectIf(image.mime !== mime, `The image was specified as ${mime}, which does not match its ${image.mime} data`);
    rejectIf(
      Math.max(image.width, image.height) > maxSide,
      `At least one of the image dimensions exceed max allowed size: ${maxSide} pixels`,
      { code: 'image_dimensions_too_large' },
    );
  }
  rejectIf(pages > model.mediaLimit, `A maximum of ${model.mediaLimit} PDF pages may be provided.`);
}

/** One turn's blocks: the id of each call or result, and `undefined` for anything else. */
export interface ToolTurn {
  calls: string[];
  blocks: (string | undefined)[];
}

export function checkPairing(turns: ToolTurn[]): void {
  let open: string[] = [];
  for (const { calls, blocks } of [...turns, { calls: [], blocks: [] }]) {
    const leading = blocks.slice(0, open.length);
    const missing = open.filter((id) => !leading.includes(id));
    rejectIf(
      missing.length,
      `\`tool_use\` ids were found without \`tool_result\` blocks immediately after: ${missing}`,
    );
    const orphan = blocks.slice(open.length).find((id) => id !== undefined);
    rejectIf(orphan, `unexpected \`tool_use_id\` found in \`tool_result\` blocks: ${orphan}`);
    open = calls;
  }
}
