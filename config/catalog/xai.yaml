# The traits are explained in openai.yaml.
models:
  [
    grok-4.7,
    grok-4.6,
    grok-4.5,
    grok-4.3,
    grok-4.20-reasoning,
    grok-4.20-non-reasoning,
    grok-4-1-fast-reasoning,
    grok-4-1-fast-non-reasoning,
    grok-4-fast-reasoning,
    grok-4-fast-non-reasoning,
    grok-build-0.1,
    grok-code-fast-1,
    grok-4,
    grok-3,
    grok-3-mini,
  ]
bareIds: ["grok-*"]
fallback: grok-4.7
rules:
  - match: "*"
    input: [text, image, pdf]
    contextTokens: 256000
    image:
      types: [jpg, png]
      maxBytes: 20971520
      minSide: 8
      minPixels: 512
      details: [low, high]
      # xAI publishes no formula. This is the middle of what scanned pages are reported to cost.
      tokens: { formula: flat, tokens: 1600 }
    document: { types: [pdf], maxBytes: 50000000, tokensPerPage: 1600 }
    delivery:
      url: { kinds: [image, document] }
      upload: { kinds: [document], maxBytes: 50000000 }
    parameters:
      temperature: [0, 2]
      topP: [0, 1]
      seed: [-2147483648, 2147483647]
      maxStopSequences: 0
      user: true
    reasoning: { efforts: [low, medium, high, xhigh], byDefault: true }
    tools: { maxCount: 128, serial: true, ids: any }
    turns: { userFirst: false, lateSystem: anywhere }
    traits:
      chat: true
      maxCompletionTokens: true
      eitherLimit: true
      responses: true
      documentsOnResponses: true
      noLogprobs: true
      # xAI's API reference, and the refusal in 10-X-eng/vibecad#4, 2026-07.
      noInstructionsInChain: true
      # Recorded tool loops of grok-4.3 in crmne/ruby_llm, 2026-08.
      replaysReasoning: true

  # A recorded call of grok-4.3 with `{ type: web_search }` in crmne/ruby_llm, 2026-08.
  - match: ["grok-4*", "grok-5*"]
    tools: { webSearch: true }

  - match: ["grok-4.5*", "grok-4.3*"]
    reasoning: { efforts: [low, medium, high] }

  # A recorded result with a picture in crmne/ruby_llm, as of 2026-08.
  - match: "grok-4.3*"
    tools: { resultMedia: [image] }

  - match: ["grok-4.20*", "grok-build-*", "grok-code-*", "grok-4", "grok-4-*", "grok-3*"]
    reasoning: { efforts: [] }

  - match: ["grok-code-*", "grok-4", "grok-4-*", "grok-3*"]
    traits: { noLogprobs: false }

  - match: ["grok-4.20*", "grok-4.3*", "grok-4-*fast*"]
    contextTokens: 1000000

  - match: ["*non-reasoning*", "grok-3*"]
    reasoning: { byDefault: false }

  - match: ["grok-code-*", "grok-4", "grok-4-0709", "grok-3*"]
    input: [text]

  - match: "grok-3*"
    contextTokens: 131072

  - match: "grok-3-mini*"
    reasoning: { efforts: [low, high], byDefault: true }
