# What holds for Claude wherever it is hosted. The host's own file includes this one and adds its limits.
#
# reasoning.style: `adaptive` takes an effort level; `between-tools` does too, and has that mode as its "off";
# `budget` takes a number of tokens.
rules:
  # The newest rules are the default, since an unknown Claude is a newer one.
  - match: "*claude-*"
    input: [text, image, pdf]
    contextTokens: 1000000
    maxOutputTokens: 128000
    image:
      types: [jpg, png, gif, webp]
      animated: true
      maxSide: 8000
      maxCount: 600
      many: { count: 20, maxSide: 2000 }
      tokens: { formula: patches, patch: 28, maxSide: 2576, maxPatches: 4784 }
    document: { types: [pdf], maxPages: 600, tokensPerPage: 3000 }
    parameters: { temperature: false, topP: false, blankStopSequences: false, defaultMaxTokens: 32000, cacheMarks: 4 }
    reasoning: { style: adaptive, efforts: [low, medium, high, xhigh, max], byDefault: true }
    tools: {
        supported: true,
        forced: never,
        named: true,
        serial: true,
        plainProperties: true,
        resultMedia: [image, document],
        # An image in a result with `is_error` is a 400: can1357/oh-my-pi#12809, as of 2026-12.
        errorResultMedia: false,
      }
    turns: { prefill: never }
    formats: { schema: native, json: prompt }

  - match: "*claude-sonnet-5-5*"
    reasoning: { style: between-tools, efforts: [none, low, medium, high, xhigh, max] }

  - match: ["*claude-haiku-5-5*", "*claude-opus-5", "*claude-sonnet-5", "*claude-*-4-*"]
    reasoning: { efforts: [none, low, medium, high, xhigh, max] }
    tools: { forced: always }

  - match: ["*claude-fable-5", "*claude-mythos-5"]
    tools: { forced: always }

  - match: "*claude-*-4-*"
    reasoning: { byDefault: false }

  - match: ["*claude-*-4-6*", "*claude-*-4-5*", "*claude-*-4-1*", "*claude-*-4-0*", "*claude-*-4-2025*"]
    image: { tokens: { formula: patches, patch: 28, maxSide: 1568, maxPatches: 1568 } }
    parameters:
      temperature: [0, 1]
      topP: [0, 1]
      topK: [0, 500]
      exclusive: [[temperature, topP]]
      notWhileReasoning: [temperature, topP, topK]
    reasoning: { efforts: [none, low, medium, high, max] }

  - match: ["*claude-*-4-5*", "*claude-*-4-1*", "*claude-*-4-0*", "*claude-*-4-2025*"]
    contextTokens: 200000
    maxOutputTokens: 64000
    image: { maxCount: 100 }
    document: { maxPages: 100 }
    reasoning: { style: budget, efforts: [none, minimal, low, medium, high, xhigh, max] }
    tools: { forced: without-reasoning }
    turns: { prefill: without-reasoning }

  # Opus 4.1 takes a thinking budget and a temperature, and no `outputConfig`: the Converse probes in
  # stdapi-ai/stdapi.ai, as of 2026-12. The 4.0 models are older still.
  - match: ["*claude-*-4-1*", "*claude-*-4-0*", "*claude-*-4-2025*"]
    formats: { schema: tool }

  - match: ["*claude-opus-4-1*", "*claude-opus-4-0*", "*claude-opus-4-2025*"]
    maxOutputTokens: 32000
