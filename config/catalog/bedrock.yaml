# An id may carry the prefix of an inference profile (`us.`, `eu.`, `global.`) or be an ARN, so patterns start with `*`.
# The ARN of an application profile does not name its model: say which it is with `like`, under `catalog` in the config.
#
# reasoning.style, besides Claude's: `effort` is reasoning.effort, `flat` is reasoning_effort, `nova` is reasoningConfig.
# traits:
#   claude             takes Claude's own fields and signatures, and cache points on tools and with a ttl
#   ownThinking        takes `thinking` and the effort of a Messages request in the caller's own words
#   ownCitations       takes `citations` on the documents of a Messages request
#   budgetBesideEffort takes a thinking budget too, though its style is `adaptive`
#   cacheAfterTools    takes a cache point straight after a tool call or result
#   separateDocuments  refuses a document in the same turn as a tool result
#   strictTools        takes `strict` on a tool
#   resultStatus       takes `status` on a tool result
#   separateToolTurns  refuses text in the same turn as a tool call
#
# "Probes" are the live Converse calls in stdapi-ai/stdapi.ai, under tests/probes/results/, with the day they were made.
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
    # Converse itself refuses a blank stop sequence, for every model (probes, 2026-08-01).
    parameters: { blankStopSequences: false }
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
    # Documents leave a tool result, where citations are refused (boto/boto3#4648, 2025-10-27), and cannot share its
    # turn (pydantic/pydantic-ai#6081, 2026-06-27). A failed result holds only text (can1357/oh-my-pi#12809).
    tools: { named: true, resultMedia: [image], errorResultMedia: false }
    # Opus 5, Sonnet 5 and Sonnet 5.5 still refused outputConfig in the probes of 2026-08-01 and 2026-09-29. Later
    # client catalogs say that they take it.
    formats: { schema: native }
    traits:
      claude: true
      ownThinking: true
      ownCitations: true
      cacheAfterTools: true
      separateDocuments: true
      strictTools: true
      resultStatus: true

  - match: "*claude-*-4-6*"
    traits: { budgetBesideEffort: true }

  - match: "*claude-*-4-5*"
    image: { maxCount: 20 }

  - match: ["*claude-fable-*", "*claude-mythos-*", "*claude-opus-4-7*", "*claude-opus-4-8*"]
    formats: { schema: prompt }
    traits: { strictTools: false }

  - match: ["*claude-fable-5", "*claude-mythos-5", "*claude-opus-4-7*", "*claude-opus-4-8*"]
    formats: { schema: tool }

  # Opus 4.1 refuses outputConfig (probes, 2026-08-01), and the 4.0 models are taken to as well.
  - match: ["*claude-opus-4-1-*", "*claude-*-4-2025*"]
    image: { maxCount: 20 }
    formats: { schema: tool }
    traits: { strictTools: false }

  # No cache point after a tool result: aws-samples/bedrock-engineer#71, 2025-04-17.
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
    # This style takes no max_tokens at `high`: UKGovernmentBEIS/inspect_ai#3767, 2026-04-24.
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
    # Large 3, Pixtral and both Voxtrals refuse a closing assistant turn (probes, 2026-08-01).
    turns: { userAfterTool: false, prefill: never }

  # These refuse stopSequences (probes, 2026-08-01). Pixtral and DeepSeek R1 take them.
  - match: ["*mistral.mistral-large-3-*", "*mistral.voxtral-*", "*deepseek.v3*", "*qwen.qwen3*"]
    parameters: { maxStopSequences: 0 }

  # These enforce outputConfig (probes, 2026-08-01 and 2026-09-22). None was probed with tools beside it.
  - match:
      ["*mistral.mistral-large-3-*", "*mistral.voxtral-mini-*", "*deepseek.v3*", "*qwen.qwen3*", "*moonshotai.kimi-k3*"]
    formats: { schema: native, withTools: false }

  # It reasons only at `high` (probes, 2026-08-01).
  - match: "*deepseek.v3.2*"
    reasoning: { style: flat, efforts: [none, high] }

  # Probes, 2026-08-01.
  - match: "*deepseek.r1*"
    tools: { supported: false }
    turns: { prefill: never }

  # Probes, 2026-09-22.
  - match: "*moonshotai.kimi-k3*"
    parameters: { temperature: false, topP: false, maxStopSequences: 0 }
    reasoning: { efforts: [none, low, medium, high, xhigh, max], byDefault: true }
    tools: { named: true }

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
    # No tools in a stream: n8n-io/n8n#14206 for 3.3, 2025-03-27; earendil-works/pi#3739 for 4, 2026-04-26.
    parameters: { streams: without-tools }
    # Llama 3.3 refuses any forced call, and a closing assistant turn (probes, 2026-08-01). Llama 4 was not reached.
    tools: { forced: never }
    turns: { userAfterTool: false, prefill: never }
    traits: { separateToolTurns: true }

  - match: "*meta.llama4*"
    input: [text, image]
    tools: { resultMedia: [image] }

  # Probes of GPT-6 Luna, 2026-09-22, and GPT-6.1 Sol, 2026-09-30.
  - match: "*openai.gpt-*"
    input: [text, image]
    maxOutputTokens: 128000
    parameters: { temperature: false, topP: false, maxStopSequences: 0 }
    reasoning: { efforts: [low, medium, high, xhigh, max], byDefault: true }
    tools: { named: true }
    formats: { schema: native }

  - match: "*openai.gpt-6-luna*"
    reasoning: { efforts: [none, low, medium, high, xhigh, max] }

  # No probe reached GPT-5 through Converse, and gpt-oss ignored a named tool and outputConfig (probes, 2026-08-01).
  - match: ["*openai.gpt-5*", "*openai.gpt-oss-*"]
    reasoning: { efforts: [low, medium, high, xhigh] }
    tools: { named: false }
    formats: { schema: prompt }

  - match: "*openai.gpt-oss-*"
    input: [text]
    maxOutputTokens: null
    parameters: { temperature: [0, 1], topP: [0, 1] }
    reasoning: { style: flat, efforts: [low, medium, high] }

  - match: "*xai.grok-4.6*"
    parameters: { temperature: false, topP: false }
