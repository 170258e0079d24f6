import { z } from 'zod';
import { between, functionName, record, unchecked } from '../chat/shape.js';
import { thinkingShape } from '../claude/rules.js';

const { strictObject: object, literal, string } = z;

/** An object with exactly one of these keys. */
const oneOf = <Shape extends z.ZodRawShape>(shape: Shape) =>
  object(shape)
    .partial()
    .refine((value) => Object.keys(value).length === 1, 'must set exactly one key');

const toolUseId = string().regex(/^[\w.:-]{1,64}$/);
const cachePoint = object({ type: literal('default'), ttl: z.enum(['5m', '1h']).optional() });
const source = oneOf({
  bytes: string(),
  text: string(),
  s3Location: object({
    uri: string().startsWith('s3://').max(1024),
    bucketOwner: string()
      .regex(/^\d{12}$/)
      .optional(),
  }),
});
const mediaOf = (formats: string) => object({ format: z.enum(formats.split(' ')), source });
const media = {
  image: mediaOf('png jpeg gif webp'),
  video: mediaOf('mp4 mov mkv webm flv mpeg mpg wmv three_gp'),
  document: mediaOf('pdf csv doc docx xls xlsx html txt md').extend({
    name: string()
      .max(200)
      .regex(
        /^[\w()[\]-]+( [\w()[\]-]+)*$/,
        'The document file name can only contain alphanumeric characters, single spaces, hyphens, parentheses, and square brackets.',
      ),
    context: string().optional(),
    citations: object({ enabled: z.boolean() }).optional(),
  }),
};

const block = oneOf({
  ...media,
  text: string(),
  audio: mediaOf('mp3 wav flac aac x-aac m4a mp4 mpeg mpga ogg opus pcm webm mka mkv'),
  cachePoint,
  toolUse: object({ toolUseId, name: functionName, input: record }),
  toolResult: object({
    toolUseId,
    content: z.array(oneOf({ ...media, text: string(), json: record })),
    status: z.enum(['success', 'error']).optional(),
  }),
  reasoningContent: oneOf({
    reasoningText: object({ text: string(), signature: string().optional() }),
    redactedContent: string(),
  }),
});

export const converseShape = object({
  ...unchecked(
    'guardrailConfig requestMetadata performanceConfig serviceTier promptVariables additionalModelResponseFieldPaths',
  ),
  messages: z
    .array(
      object({
        role: z.enum(['user', 'assistant', 'system']),
        content: z.array(block).min(1, 'The content field is empty.'),
      }),
    )
    .default([]),
  system: z.array(oneOf({ text: string().min(1), cachePoint })).optional(),
  inferenceConfig: object({
    maxTokens: z.int().min(1),
    temperature: between(0, 1),
    topP: between(0, 1),
    stopSequences: z.array(string().min(1)).max(2500),
  })
    .partial()
    .default({}),
  toolConfig: object({
    tools: z
      .array(
        oneOf({
          cachePoint,
          systemTool: object({ name: functionName }),
          toolSpec: object({
            name: functionName,
            description: string().min(1).optional(),
            inputSchema: object({ json: record }),
            strict: z.boolean().optional(),
          }),
        }),
      )
      .min(1),
    toolChoice: oneOf({ auto: object({}), any: object({}), tool: object({ name: functionName }) }).optional(),
  }).optional(),
  outputConfig: object({
    effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']),
    textFormat: object({
      type: literal('json_schema'),
      structure: object({
        jsonSchema: object({ name: string().optional(), description: string().optional(), schema: string() }),
      }),
    }),
  })
    .partial()
    .optional(),
  additionalModelRequestFields: z
    .looseObject({
      thinking: thinkingShape,
      top_k: z.int(),
      output_config: object({
        effort: string(),
        format: object({ type: literal('json_schema'), schema: record }),
      }).partial(),
      tool_choice: object({
        type: z.enum(['auto', 'any', 'tool', 'none']),
        name: string().optional(),
        disable_parallel_tool_use: z.boolean().optional(),
      }),
      reasoning: object({ effort: string() }),
      reasoning_effort: string(),
      reasoningConfig: object({
        type: z.enum(['enabled', 'disabled']),
        maxReasoningEffort: z.enum(['low', 'medium', 'high']).optional(),
      }),
    })
    .partial()
    .default({}),
});

export type ConverseBody = z.output<typeof converseShape>;
export type Block = z.output<typeof block>;
