# An id may carry the prefix of an inference profile (`us.`, `eu.`, `global.`) or be an ARN, so patterns start with `*`.
# The ARN of an application profile does not name its model: say which it is with `like`, under `catalog` in the config.
#
# reasoning.style, besides Claude's: `effort` is reasoning.effort, `flat` is reasoning_effort, `nova` is reasoningConfig.
# traits:
#   claude             takes Claude's own fields and signatures, and cache points on tools and with a ttl
#   strictTools        takes `strict` on a tool
#   resultStatus       takes `status` on a tool result
#   separateToolTurns  refuses text in the same turn as a tool call
include: [claude]
models:
  - global.anthropic.claude-fable-5-2
  - global.anthropic.claude-fable-5-1
  - global.anthropic.claude-fable-5
  - global.anthropic.claude-opus-5-5
  - global.anthropic.claude-opus-5
  - global.anthropic.claude-sonnet-5-5
  - global.anthropic.claude-sonnet-5
  - global.anthropic.claude-haiku-5-5
  - global.anthropic.claude-opus-4-8
  - global.anthropic.claude-opus-4-7
  - global.anthropic.claude-opus-4-6-v1
  - global.anthropic.claude-sonnet-4-6
  - global.anthropic.claude-opus-4-5-20251101-v1:0
  - global.anthropic.claude-sonnet-4-5-20250929-v1:0
  - global.anthropic.claude-haiku-4-5-20251001-v1:0
  - us.amazon.nova-2-lite-v1:0
  - amazon.nova-pro-v1:0
  - amazon.nova-lite-v1:0
  - amazon.nova-micro-v1:0
  - us.amazon.ergo-1.0
  - mistral.voxtral-small-24b-2507
  - mistral.voxtral-mini-3b-2507
  - mistral.mistral-large-3-675b-instruct
  - us.mistral.pixtral-large-2502-v1:0
  - us.meta.llama4-maverick-17b-instruct-v1:0
  - us.meta.llama4-scout-17b-instruct-v1:0
  - us.meta.llama3-3-70b-instruct-v1:0
  - us.openai.gpt-6.2-sol
  - us.openai.gpt-6.2-astra
  - us.openai.gpt-6.1-sol
  - us.openai.gpt-6.1-terra
  - us.openai.gpt-6-luna
  - us.openai.gpt-5.6-sol
  - openai.gpt-oss-120b-1:0
  - us.xai.grok-4.7
  - us.xai.grok-4.6
  - us.moonshotai.kimi-k3
  - qwen.qwen3-vl-235b-a22b
  - deepseek.v3.2
bareIds:
  - "arn:aws*:bedrock:*"
  - "*anthropic.claude-*"
  - "*amazon.*"
  - "*meta.llama*"
  - "*mistral.*"
  - "*openai.gpt-*"
  - "*xai.grok-*"
  - "*moonshotai.*"
  - "*qwen.qwen*"
  - "*deepseek.*"
rules:
  - match: "*"
    # 5 MB of base64.
    image: { types: [jpg, png, gif, webp], maxBytes: 3932160, maxSide: 8000, maxCount: 20 }
    document: { types: [pdf], maxBytes: 4500000, maxCount: 5 }
    audio: { types: [mp3, wav] }
    video: { types: [mp4, mov, mkv, video/webm, flv, mpg, wmv, 3gp], maxCount: 1 }
    delivery: { maxRequestBytes: 20000000 }
    tools: { named: false }
    formats: { schema: prompt, json: prompt }

  - match: ["*amazon.*", "*meta.*", "*mistral.*", "*openai.*", "*xai.*", "*moonshot*", "*qwen.*", "*deepseek.*"]
    parameters: { temperature: [0, 1], topP: [0, 1], maxStopSequences: 4 }

  - match: "*claude-*"
    image: { maxCount: 600, countsDocuments: true, many: { countsDocuments: true } }
    document:
      types: [pdf, doc, docx, xls, xlsx]
      maxBytesByType: { pdf: 15000000 }
      maxPages: 100
      visionNeedsCitations: true
    tools: { named: true }
    formats: { schema: native }
    traits: { claude: true, strictTools: true, resultStatus: true }

  - match: "*claude-*-4-5*"
    image: { maxCount: 20 }

  - match: ["*claude-fable-*", "*claude-mythos-*", "*claude-opus-4-7*", "*claude-opus-4-8*"]
    formats: { schema: prompt }
    traits: { strictTools: false }

  - match: ["*claude-fable-5", "*claude-mythos-5", "*claude-opus-4-7*", "*claude-opus-4-8*"]
    formats: { schema: tool }

  - match: "*amazon.nova-*"
    input: [text, image, video, pdf]
    contextTokens: 300000
    maxOutputTokens: 10000
    # Nova publishes sample costs and no formula; this one is near them.
    image: { maxBytes: 18700000, maxCount: null, tokens: { formula: patches, patch: 25, maxPatches: 2700 } }
    document:
      types: [pdf, doc, docx, xls, xlsx]
      maxBytesByType: { pdf: 18700000, docx: 18700000 }
      refusedFilters: [JPXDecode, JBIG2Decode]
    video: { maxBytes: 18700000 }
    delivery:
      maxRequestBytes: 25000000
      bucket:
        { scheme: s3, kinds: [image, video, document], maxBytes: 2000000000, maxBytesByKind: { video: 1000000000 } }
    parameters: { cacheMarks: 4, defaultMaxTokens: 10000 }
    tools: { named: true, resultMedia: [image] }
    formats: { schema: tool }
    traits: { resultStatus: true }

  - match: "*amazon.nova-2-*"
    contextTokens: 1000000
    maxOutputTokens: 65535
    parameters: { defaultMaxTokens: null, notWhileReasoning: [temperature, topP] }
    reasoning: { style: nova, efforts: [none, low, medium, high] }

  - match: "*amazon.nova-micro-*"
    input: [text]
    contextTokens: 128000
    document: { types: [pdf] }
    delivery: { bucket: null }

  - match: "*amazon.ergo-*"
    maxOutputTokens: 131072
    parameters: { temperature: false, topP: false, maxStopSequences: 0 }
    reasoning: { efforts: [low, medium, high], byDefault: true }

  - match: "*mistral.*"
    maxOutputTokens: 8192
    tools: { ids: nine }
    turns: { userAfterTool: false }

  - match:
      ["*mistral.pixtral-*", "*mistral.mistral-large-3-*", "*xai.grok-*", "*moonshotai.kimi-k3*", "*qwen.qwen*-vl-*"]
    input: [text, image]

  - match: "*mistral.voxtral-*"
    input: [text, audio]
    contextTokens: 32000

  - match: "*mistral.voxtral-mini-*"
    maxOutputTokens: 4096

  - match: "*meta.llama*"
    maxOutputTokens: 8192
    turns: { userAfterTool: false }
    traits: { separateToolTurns: true }

  - match: "*meta.llama4*"
    input: [text, image]
    tools: { resultMedia: [image] }

  - match: "*openai.gpt-*"
    input: [text, image]
    maxOutputTokens: 128000
    parameters: { temperature: false, topP: false }
    reasoning: { efforts: [low, medium, high, xhigh], byDefault: true }

  - match: "*openai.gpt-oss-*"
    input: [text]
    maxOutputTokens: null
    parameters: { temperature: [0, 1], topP: [0, 1], maxStopSequences: 0 }
    reasoning: { style: flat, efforts: [low, medium, high] }

  - match: "*xai.grok-4.6*"
    parameters: { temperature: false, topP: false }
