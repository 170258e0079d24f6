# traits:
#   budgetBesideEffort  takes a thinking budget too, though its style is `adaptive`
#   effortBesideBudget  takes an effort of low to high too, though its style is `budget`
include: [claude]
models:
  - claude-fable-5-2
  - claude-fable-5-1
  - claude-fable-5
  - claude-opus-5-5
  - claude-opus-5
  - claude-sonnet-5-5
  - claude-sonnet-5
  - claude-haiku-5-5
  - claude-opus-4-8
  - claude-opus-4-7
  - claude-opus-4-6
  - claude-sonnet-4-6
  - claude-opus-4-5
  - claude-haiku-4-5
# What a model of no known family is taken for.
fallback: claude-opus-5-5
bareIds: ["claude-*"]
rules:
  - match: "*"
    # 10 MB of base64.
    image: { maxBytes: 7864320 }
    delivery:
      maxRequestBytes: 128000000
      url: { kinds: [image, document], httpsOnly: true }
      upload: { kinds: [image, document], maxBytes: 500000000, maxBytesByKind: { image: 7864320 } }
    # `Metadata.user_id` in Anthropic's OpenAPI file, 2026-05.
    parameters: { user: true, maxUserLength: 512 }
    # `WebSearchTool20250305` in @anthropic-ai/sdk 1.23.0, 2026-12.
    tools: { webSearch: true }

  # Several in a row, and one after a server tool's result: recorded calls of claude-opus-4-8 in pydantic/pydantic-ai and
  # 0xPlaygrounds/rig, as of 2026-08.
  - match: ["claude-opus-4-8*", "claude-opus-5*", "claude-fable-*", "claude-mythos-*", "claude-*-5-5*"]
    turns: { lateSystem: after-user }

  - match: "claude-*-4-6*"
    traits: { budgetBesideEffort: true }

  - match: "claude-opus-4-5*"
    traits: { effortBesideBudget: true }
