import { capAt, dropNamed, type KnownRefusal } from '../remedy.js';

/** Claude's own refusals, which are the same on every host. */
export const CLAUDE_REFUSALS: readonly KnownRefusal[] = [
  {
    wording: /Schema is too complex|compiled grammar is too large/i,
    source: 'one report, on a strict tool with 16 nullable properties; the second wording is recalled',
    remedy: { kind: 'drop-strict' },
  },
  {
    wording:
      /Too many strict tools|too many (?:optional )?parameters.{0,200}(?:compilation|limit)|Invalid schema: Circular reference/i,
    source: 'recorded by 0xPlaygrounds/rig, 2026',
    remedy: { kind: 'drop-strict' },
  },
  {
    wording: /([\w.-]{1,200}): Extra inputs are not permitted/g,
    source: 'client reports of `strict` and `output_config` on Bedrock, 2026-09',
    remedy: dropNamed,
  },
  {
    wording: /`(\w+)` is (?:deprecated|not supported) for this model/g,
    source: 'the live probes of stdapi-ai/stdapi.ai, 2026-09',
    remedy: dropNamed,
  },
  {
    wording: /too many images and documents: \d+ \+ \d+ > (\d+)/i,
    source: 'anthropics/claude-code#23392, 2026-02',
    remedy: capAt('image-count'),
  },
  {
    wording: /Too much media: \d+ document pages \+ \d+ images > (\d+)/i,
    source: 'anthropics/claude-code#24541, 2026-02',
    remedy: (matches, error) => {
      const [pages = 0, images = 0] = (matches[0]?.[0].match(/\d+/g) ?? []).map(Number);
      // The cap is on both together, so the larger gives way to the smaller.
      const cap = capAt(pages > images ? 'pages' : 'image-count')(matches, error);
      return cap && 'limit' in cap ? { ...cap, limit: cap.limit - Math.min(pages, images) } : undefined;
    },
  },
  {
    wording: /A maximum of (\d+) PDF pages may be provided/i,
    source: 'anthropics/claude-code#6231, 2025-08',
    remedy: capAt('pages'),
  },
  {
    wording: /image dimensions exceed max allowed size[^:]{0,40}: (\d+) pixels/i,
    source: 'anthropics/claude-code#4778, 2025-08',
    remedy: capAt('image-side'),
  },
  {
    // The figure is of the base64.
    wording: /image exceeds [\d.]+ ?MB maximum: \d+ bytes > (\d+) bytes/i,
    source: 'recalled',
    remedy: capAt('image-bytes', 3 / 4),
  },
];

export const ANTHROPIC_REFUSALS: readonly KnownRefusal[] = [
  {
    wording: /"image_dimensions_too_large"/,
    source: "Anthropic's reference for error details, 2026-12",
    remedy: (_matches, { details }) => ({
      kind: 'image-side',
      limit: Number((details as { max_side_length_pixels?: unknown } | undefined)?.max_side_length_pixels),
    }),
  },
  ...CLAUDE_REFUSALS,
];
