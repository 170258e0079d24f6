# Gemini on AI Studio. vertex.yaml includes this file and replaces what differs there.
#
# reasoning.style: `level` takes a thinking level, and `budget` a number of tokens.
# traits:
#   callIds           calls and results carry their ids
#   checksSignatures  a replayed call or picture must have a thought signature
#   partResolution    each file has its own resolution, where older models have one for the request
#   agenticVideo      the model can seek through a video by itself
#   xAac              AAC is spelled audio/x-aac
#   smallBudgets      a thinking budget may be as low as 128 tokens, and not only 512. The most is that of the top effort
#   searchWithTools   Google Search works in a request that has function tools
#   showsHostedCalls  that takes includeServerSideToolInvocations, and the searches are replayed with the turn
#   excludesDomains   Google Search takes a list of domains to leave out
#   billsEachQuery    each search query is billed, where older models bill once for a prompt
#
# "Recorded" is the traffic in the tests of pydantic/pydantic-ai, crmne/ruby_llm and 0xPlaygrounds/rig, up to 2026-08.
models:
  - gemini-4-hydrogen
  - gemini-4-neon
  - gemini-4-argon
  - gemini-4-carbon
  - gemini-3.8-flash
  - gemini-3.7-flash
  - gemini-3.6-flash
  - gemini-3.5-flash
  - gemini-3.5-flash-lite
  - gemini-3.1-pro-preview
  - gemini-3.1-flash-lite
  - gemini-3-flash-preview
  - gemini-pro-latest
  - gemini-flash-latest
  - gemini-flash-lite-latest
  - gemini-2.5-pro
  - gemini-2.5-flash
  - gemini-2.5-flash-lite
  - gemini-nano-banana-2.1
  - gemini-3-pro-image
  - gemini-3.1-flash-image
  - gemini-3.1-flash-lite-image
  - gemini-2.5-flash-image
fallback: gemini-4-hydrogen
bareIds: ["gemini-*"]
rules:
  # The newest rules are the default, since an unknown Gemini is a newer one.
  - match: "*"
    input: [text, image, audio, video, pdf]
    contextTokens: 1048576
    maxOutputTokens: 65536
    image:
      types: [jpg, png, webp, heic]
      maxCount: 3600
      details: [low, medium, high, original]
      tokens: { formula: flat, tokens: 1120 }
      tokensByDetail:
        low: { formula: flat, tokens: 280 }
        medium: { formula: flat, tokens: 560 }
        original: { formula: flat, tokens: 2240 }
    document:
      types: [pdf, doc, docx, ppt, pptx, xls, xlsx, odt, odp, ods]
      maxBytes: 50000000
      maxPages: 1000
      tokensPerPage: 560
    audio: { types: [wav, mp3, aiff, aac, ogg, flac, m4a, audio/webm], maxSeconds: 34200, tokensPerSecond: 32 }
    video:
      types: [mp4, mpg, mov, avi, flv, video/webm, wmv, 3gp]
      maxCount: 10
      maxSeconds: 10800
      sound: true
      clips: true
      tokensPerSecond: 102
    delivery:
      maxRequestBytes: 20000000
      url: { kinds: [image, video, document], httpsOnly: true, needsType: true }
      upload: { kinds: [image, audio, video, document], maxBytes: 2147483648, maxBytesByKind: { document: 50000000 } }
      youtube: 10
    parameters: { seed: [-2147483648, 2147483647], maxStopSequences: 5 }
    reasoning: { style: level, efforts: [low, medium, high], byDefault: true }
    tools: { names: letter-first, maxNameLength: 128, resultMedia: [image, document] }
    turns: { prefill: never }
    traits: { callIds: true, checksSignatures: true, partResolution: true, agenticVideo: true }

  # Search beside functions: recorded on gemini-3-flash-preview. Billing by the query:
  # you.com/resources/gemini-web-search-api, quoting Google's pages of 2026-09-17.
  - match: "*"
    tools: { webSearch: true }
    traits: { searchWithTools: true, showsHostedCalls: true, billsEachQuery: true }

  - match: ["gemini-4-hydrogen*", "gemini-4-neon*"]
    reasoning: { efforts: [low, medium, high, xhigh] }

  - match: ["gemini-3.6-flash*", "gemini-3.5-flash*", "gemini-3.1-flash*", "gemini-3-flash*"]
    reasoning: { efforts: [minimal, low, medium, high] }

  # Later models ignore the sampling parameters.
  - match: ["gemini-3.5-flash", "gemini-3.1-*", "gemini-3-*", "gemini-2.*", "*-image*"]
    parameters: { temperature: [0, 2], topP: [0, 1], topK: [1, 64] }
    turns: { prefill: always }
    traits: { agenticVideo: false }

  # An alias can point to a model from before agentic video.
  - match: "gemini-pro-latest"
    traits: { agenticVideo: false }

  # Recorded on 2.5 Flash: thinkingBudget from 0, a temperature, and files after a tool result and not inside it.
  # Search is refused beside functions: BerriAI/litellm#26882, 2026-04.
  - match: "gemini-2.*"
    image:
      details: [low, medium, high]
      tokens: { formula: flat, tokens: 258 }
      tokensByDetail: { low: { formula: flat, tokens: 64 }, medium: { formula: flat, tokens: 256 }, original: null }
    document: { types: [pdf], tokensPerPage: 258 }
    video: { maxSeconds: 3600, tokensPerSecond: 300 }
    reasoning: { style: budget, efforts: [none, minimal, low, medium, high, xhigh], byDefault: false }
    tools: { resultMedia: [] }
    formats: { withTools: false }
    traits: { checksSignatures: false, partResolution: false, searchWithTools: false, billsEachQuery: false }

  # The ranges are those in the API's refusals, as quoted in public code in 2026-12: Flash-Lite 512 to 24576, Flash
  # 1 to 24576, and Pro 128 to 32768 with no way to switch thinking off.
  - match: ["gemini-2.5-pro*", "gemini-2.5-flash", "gemini-2.5-flash-preview*"]
    reasoning: { byDefault: true }
    # AI Studio is said to serve these two with 3.x models since 2026-12-01. That is unconfirmed, so requests suit both.
    turns: { prefill: never }
    traits: { smallBudgets: true, checksSignatures: true }

  - match: "gemini-2.5-pro*"
    reasoning: { efforts: [minimal, low, medium, high, xhigh, max] }

  - match: "gemini-2.0*"
    reasoning: { efforts: [] }

  - match: ["*-image*", "gemini-nano-banana*"]
    input: [text, image]
    output: [text, image]
    image: { maxCount: 14 }
    document: { types: [pdf] }
    delivery: { youtube: 0 }
    reasoning: { efforts: [] }
    tools: { webSearch: false }
    turns: { assistantImages: true }

  # It has a price for searches in prices.yaml. For the other image models, search is unconfirmed.
  - match: "gemini-nano-banana*"
    tools: { webSearch: true }
