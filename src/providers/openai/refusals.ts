import { MB } from '../../core/units.js';
import { capAt, dropNamed, type KnownRefusal } from '../remedy.js';

/** OpenAI's and Azure's. Servers that imitate OpenAI often pass these on. */
export const OPENAI_REFUSALS: readonly KnownRefusal[] = [
  {
    wording: /must be verified to generate reasoning summaries/i,
    source: 'continuedev/continue#9854, 2026-01',
    remedy: { kind: 'drop-field', fields: ['reasoning.summary'] },
  },
  {
    wording:
      /must be verified to stream|'stream' (?:does not support true|is not supported)|streaming is not supported/i,
    source: 'recalled',
    remedy: { kind: 'plain-call', streams: 'never' },
  },
  {
    wording: /Function tools with reasoning_effort are not supported for \S+ in \/v1\/chat\/completions/i,
    source: 'openai/openai-openapi#541',
    remedy: { kind: 'endpoint', endpoint: '/responses', trait: 'toolsOnResponses' },
  },
  {
    wording: /not a chat model and thus not supported in the v1\/chat\/completions/i,
    source: 'micz/ThunderAI#570, 2025-12',
    remedy: { kind: 'endpoint', endpoint: '/responses', trait: 'responsesOnly' },
  },
  {
    wording:
      /only supported in \/?v1\/responses|use (?:the )?(?:\/?v1\/responses|Responses API)|The chatCompletion operation does not work with the specified model/i,
    source: 'recalled',
    remedy: { kind: 'endpoint', endpoint: '/responses', trait: 'responsesOnly' },
  },
  {
    wording:
      /not supported (?:with|in|by) the Responses API|The responses operation does not work with the specified model/i,
    source: 'recalled',
    remedy: { kind: 'endpoint', endpoint: '/chat/completions', trait: 'chatOnly' },
  },
  {
    wording: /(?:Unsupported|Unknown) parameter: '([^']{1,200})'/g,
    source: 'openai/openai-python#2194, 2025-03',
    remedy: dropNamed,
  },
  {
    // A value is named too, but these models take only the default.
    wording: /Unsupported value: '(temperature|top_p|presence_penalty|frequency_penalty|n)'/g,
    source: 'recalled',
    remedy: dropNamed,
  },
  {
    wording: /Unrecognized request arguments? supplied: (\w+(?:, \w+){0,20})/,
    source: 'nashsu/llm_wiki#336, 2026-06',
    remedy: ([match]) => ({ kind: 'drop-field', fields: match?.[1]?.split(', ') ?? [] }),
  },
  {
    wording: /Encrypted content is not supported with this model/i,
    source: 'recalled',
    remedy: { kind: 'drop-field', fields: ['include'] },
  },
  {
    wording: /Invalid schema for (?:function|response_format) '/,
    source: 'recalled',
    remedy: { kind: 'drop-strict' },
  },
  {
    wording: /Exceeded maximum number of images \((\d+)\)/i,
    source: 'Azure/azure-rest-api-specs#46145, 2026-09',
    remedy: capAt('image-count'),
  },
  {
    wording: /image_url is only supported by certain models|does not support image_url/i,
    source: 'recalled',
    remedy: { kind: 'text-only' },
  },
  {
    wording: /image (?:is below|exceeds|must be (?:less|smaller) than) ([\d.]+) ?MB/i,
    source: 'recalled',
    remedy: capAt('image-bytes', MB),
  },
];

/** What FastAPI says of a field that its schema lacks, as Mistral's API and vLLM do. */
export const EXTRA_FIELD_REFUSALS: readonly KnownRefusal[] = [
  {
    wording: /([\w.-]{1,200}): Extra inputs are not permitted/g,
    source: "Mistral's OpenAPI file, 2026-12",
    remedy: dropNamed,
  },
  {
    wording: /'extra_forbidden', 'loc': \(([^)]{1,200})\)/g,
    source: 'recalled, from vLLM',
    remedy: dropNamed,
  },
];

export const COMPATIBLE_REFUSALS: readonly KnownRefusal[] = [
  ...OPENAI_REFUSALS,
  ...EXTRA_FIELD_REFUSALS,
  {
    wording: /(?:'([\w.]{1,200})' : )?property '([\w.]{1,200})' is unsupported/g,
    source: 'Groq: AnswerDotAI/shell_sage#9, 2024-12. Cerebras: Alishahryar1/free-claude-code#1136, 2026-07',
    remedy: dropNamed,
  },
  { wording: /`(\w+)` is not supported with this model/g, source: 'recalled, from Groq', remedy: dropNamed },
  {
    wording: /unknown variant `image_url`|image input is not supported/,
    source: 'DeepSeek and llama.cpp, recorded by 0xPlaygrounds/rig, 2026',
    remedy: { kind: 'text-only' },
  },
  {
    wording: /No endpoints found that support image input|does not support image input/i,
    source: 'OpenRouter: nexu-io/nexu#733, 2026-04. Ollama: ollama/ollama#17301, 2026-07',
    remedy: { kind: 'text-only' },
  },
  {
    wording: /is not a multimodal model|At most 0 image|missing data required for image input/i,
    source: 'recalled, from vLLM and Ollama',
    remedy: { kind: 'text-only' },
  },
  {
    wording: /At most (\d+) image\(s\) may be provided/,
    source: 'vllm-project/vllm#17092, 2025-04',
    remedy: capAt('image-count'),
  },
  {
    wording: /(?:too many images|\d+ images,).{0,80}?(?:maximum of|max allowed is|up to|maximum allowed:?) (\d+)/i,
    source: 'microsoft/vscode#306919, QuantumNous/new-api#1233 and anomalyco/opencode#48647',
    remedy: capAt('image-count'),
  },
  {
    wording: /Cannot use tools with stream/i,
    source: 'recalled, from llama.cpp',
    remedy: { kind: 'plain-call', streams: 'without-tools' },
  },
];
