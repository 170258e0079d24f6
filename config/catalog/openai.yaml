# traits, which xai.yaml and openai-compatible.yaml use too:
#   maxCompletionTokens   the output limit is `max_completion_tokens`, not `max_tokens`
#   eitherLimit           a caller's own limit is taken under either name
#   chat                  a caller of Chat Completions has its own body relayed
#   allowedTools          the tool choice `allowed_tools` is known
#   callSignatures        a tool call may carry Gemini's signature, in `extra_content`
#   developerRole         the role `developer` is known
#   closedSchemas         a strict schema must be closed, with every property required
#   responses             a caller of the Responses API is served through the provider's own
#   responsesOnly         every request goes to the Responses API
#   chatOnly              none does, whatever the other traits say
#   customTools           there, custom tools, namespaces and tools that load later are known; otherwise functions stand in
#   noInstructionsInChain  there, `instructions` are refused beside `previous_response_id`
#   itemReferences        there, a stored item can be named by its id; otherwise the gateway keeps it for an hour
#   resultMediaOnResponses  there, a tool's result may hold images and documents
#   toolsOnResponses      function tools with reasoning need the Responses API
#   toolsWithEffortOnResponses  so do function tools in a request that names an effort
#   maxEffortOnResponses  so does the effort `max`
#   documentsOnResponses  so does any document
#   searchOnChat          `web_search_options` is known on Chat Completions; `tools.webSearch` is for the Responses API
#   searchSettings        the search tool takes a location and a list of domains
#   anyFields             nothing is known of what the server refuses, so a relayed request keeps every field
#   oneChoice             `n` is refused
#   noLogprobs            `logprobs` is refused or ignored
#   needsAudio            a request must have audio in or out
#   replaysReasoning      unsigned reasoning goes back as `reasoning_content`
models:
  [
    gpt-6.3-astra,
    gpt-6.2-astra,
    gpt-6-astra,
    gpt-6.2-sol,
    gpt-6.1-sol,
    gpt-6-sol,
    gpt-6.1-terra,
    gpt-6-luna,
    gpt-5.6-sol,
    gpt-5.6-terra,
    gpt-5.6-luna,
    gpt-5.5,
    gpt-5.4,
    gpt-5.4-mini,
    gpt-5.4-nano,
    gpt-5.2,
    gpt-5.1,
    gpt-5,
    gpt-4.1,
    gpt-4.1-mini,
    gpt-4o,
    gpt-4o-mini,
    o3,
    o3-mini,
    o4-mini,
    gpt-audio-1.5,
    gpt-audio,
    gpt-audio-mini,
    gpt-4,
    gpt-3.5-turbo,
  ]
bareIds: ["gpt-*", "chatgpt-*", "ft:*", "o1*", "o3*", "o4*", "codex-*", "computer-use-*", "whisper-1"]
rules:
  # A name of no known family, such as an Azure deployment's, gets what the caller sent.
  - match: "*"
    input: [text, image, pdf]
    contextTokens: 1050000
    image:
      types: [jpg, png, webp, gif]
      maxBytes: 20000000
      maxCount: 1500
      details: [low, high]
      tokens: &high { formula: patches, patch: 32, snaps: true, maxSide: 2048, maxPatches: 2500, multiplier: 1.2 }
    # We convert Office files ourselves, since OpenAI would read their text and drop their pictures.
    document: { types: [pdf], maxBytes: 50000000, maxTotalBytes: 50000000 }
    audio: { types: [wav, mp3], tokensPerSecond: 10 }
    delivery:
      maxRequestBytes: 512000000
      url: { kinds: [image] }
      # Chat Completions takes no image by id.
      upload: { kinds: [document], maxBytes: 50000000 }
    parameters:
      temperature: [0, 2]
      topP: [0, 1]
      presencePenalty: [-2, 2]
      frequencyPenalty: [-2, 2]
      seed: [-9007199254740991, 9007199254740991]
      notWhileReasoning: [temperature, topP, presencePenalty, frequencyPenalty]
      maxStopSequences: 4
      user: true
      # The limit that openai 7.74.1 (2026-12) states for `safety_identifier`, its successor, holds for `user` too.
      maxUserLength: 64
    reasoning: { efforts: [none, minimal, low, medium, high, xhigh] }
    tools: { maxCount: 128, serial: true, ids: any, maxIdLength: 40 }
    turns: { userFirst: false, lateSystem: anywhere, blankText: true }
    traits:
      chat: true
      allowedTools: true
      maxCompletionTokens: true
      developerRole: true
      closedSchemas: true
      responses: true
      itemReferences: true
      resultMediaOnResponses: true
      searchSettings: true

  - match: ["gpt-5*", "gpt-6*", "gpt-7*"]
    traits: { customTools: true }

  - match: ["gpt-5*", "gpt-6*", "gpt-7*", "o1*", "o3*", "o4*"]
    maxOutputTokens: 128000
    parameters: { maxStopSequences: 0 }
    reasoning: { efforts: [none, low, medium, high, xhigh], byDefault: true }

  - match: ["gpt-5.6*", "gpt-5.7*", "gpt-5.8*", "gpt-5.9*", "gpt-6*", "gpt-7*"]
    image:
      # More than 30,000 patches is refused. The margin is for the part-filled patches along two edges.
      maxPixels: 30000000
      maxSide: 16384
      details: [low, high, original]
      tokens: { formula: patches, patch: 32, snaps: true, maxSide: 65535, maxPatches: 30000, multiplier: 1.2 }
      tokensByDetail: { high: *high, low: { formula: patches, patch: 32, snaps: true, maxSide: 512, multiplier: 1.2 } }
    parameters: { cacheMarks: 4 }
    reasoning: { efforts: [none, low, medium, high, xhigh, max] }
    traits: { toolsOnResponses: true, maxEffortOnResponses: true, oneChoice: true }

  - match: "gpt-*-astra*"
    reasoning: { efforts: [low, medium, high, xhigh, max] }

  - match: "gpt-5.5*"
    image:
      details: [low, high, original]
      tokens: &original { formula: patches, patch: 32, snaps: true, maxSide: 6000, maxPatches: 10000, multiplier: 1.2 }
      tokensByDetail: { high: *high, low: *high }

  - match: "gpt-5.4*"
    image: { details: [low, high, original], tokensByDetail: { original: *original } }

  # openai/openai-openapi#541 and charmbracelet/crush#2913, 2026-05.
  - match: ["gpt-5.4*", "gpt-5.5*"]
    traits: { toolsWithEffortOnResponses: true }

  - match: ["gpt-5.1*", "gpt-5.2*", "gpt-5.4*"]
    reasoning: { byDefault: false }

  - match: ["gpt-5", "gpt-5-*", "gpt-5.1*", "gpt-5.2*", "gpt-5.4-mini*", "gpt-5.4-nano*"]
    contextTokens: 400000

  - match: "gpt-5.2*"
    image: { tokens: { formula: patches, patch: 32, snaps: true, maxSide: 2048, maxPatches: 6144, multiplier: 1.2 } }

  - match: ["gpt-5", "gpt-5-2*", "gpt-5.1*"]
    image:
      tokens: { formula: tiles, maxSide: 2048, maxShortSide: 768, base: 70, perTile: 140 }
      tokensByDetail: { low: { formula: flat, tokens: 70, maxSide: 512 } }

  - match: "gpt-5.1*"
    reasoning: { efforts: [none, low, medium, high] }

  - match: ["gpt-5", "gpt-5-*"]
    reasoning: { efforts: [minimal, low, medium, high] }

  - match: ["o1*", "o3*", "o4*"]
    contextTokens: 200000
    maxOutputTokens: 100000
    reasoning: { efforts: [low, medium, high] }

  - match: ["o1*", "o3*"]
    image:
      tokens: { formula: tiles, maxSide: 2048, maxShortSide: 768, base: 75, perTile: 150 }
      tokensByDetail: { low: { formula: flat, tokens: 75, maxSide: 512 } }

  # A recorded call with `stop` in pydantic/pydantic-ai, as of 2026-08.
  - match: "o3-mini*"
    parameters: { maxStopSequences: 4 }

  - match: "o4-mini*"
    image: { tokens: { formula: patches, patch: 32, snaps: true, maxSide: 2048, maxPatches: 1536, multiplier: 1.72 } }

  - match: ["*gpt-4*", "*gpt-3*", "gpt-audio*"]
    contextTokens: 128000
    maxOutputTokens: 16384
    image:
      tokens: { formula: tiles, maxSide: 2048, maxShortSide: 768, base: 85, perTile: 170 }
      tokensByDetail: { low: { formula: flat, tokens: 85, maxSide: 512 } }
    reasoning: { efforts: [] }
    # Recorded calls of gpt-4o and gpt-4.1 in 0xPlaygrounds/rig, 2026-08.
    traits: { eitherLimit: true }

  - match: "*gpt-4o-mini*"
    image:
      tokens: { formula: tiles, maxSide: 2048, maxShortSide: 768, base: 2833, perTile: 5667 }
      tokensByDetail: { low: { formula: flat, tokens: 2833, maxSide: 512 } }

  - match: "*gpt-4.1*"
    contextTokens: 1047576
    maxOutputTokens: 32768

  - match: "*gpt-4.1-mini*"
    image:
      tokens: { formula: patches, patch: 32, snaps: true, maxSide: 2048, maxPatches: 1536, multiplier: 1.62 }
      tokensByDetail: null

  - match: "*gpt-4.1-nano*"
    image:
      tokens: { formula: patches, patch: 32, snaps: true, maxSide: 2048, maxPatches: 1536, multiplier: 2.46 }
      tokensByDetail: null

  - match: "gpt-*audio*"
    input: [text, audio]
    output: [text, audio]
    formats: { schema: prompt, json: prompt }
    traits: { needsAudio: true, responses: false }

  - match: ["o3-mini*", "gpt-4", "gpt-4-0*", "*gpt-3*"]
    input: [text]

  - match: ["gpt-4", "gpt-4-*", "*gpt-3*"]
    maxOutputTokens: 4096
    formats: { schema: prompt }

  - match: ["gpt-4", "gpt-4-0613"]
    contextTokens: 8192
    formats: { json: prompt }

  - match: "*gpt-3*"
    contextTokens: 16385

  # `ResponsesModel` in openai 7.74.1, 2026-12.
  - match: ["gpt-*-pro", "gpt-*-pro-*", "o*-pro", "o*-pro-2*", "*codex*", "*-deep-research*", "computer-use-*"]
    traits: { responsesOnly: true }

  # `WebSearchTool` in openai 7.74.1, 2026-12. On Chat Completions gpt-4o answers "Web search options not supported
  # with this model", as recorded in pydantic/pydantic-ai.
  - match: ["gpt-4o*", "gpt-4.1*", "gpt-5*", "gpt-6*", "gpt-7*", "o3*", "o4*"]
    tools: { webSearch: true }

  - match: ["gpt-4.1-nano*", "o3-mini*", "gpt-*audio*"]
    tools: { webSearch: false }

  - match: "gpt-*-search-*"
    tools: { webSearch: false }
    traits: { searchOnChat: true, chatOnly: true }

  - match: ["whisper*", "gpt-*transcribe*"]
    task: transcription
    input: [audio]
    audio: { types: [mp3, wav, flac, ogg, m4a, webm], maxBytes: 25000000 }

  - match: "whisper*"
    transcription: { timestamps: true }

  - match: "gpt-*transcribe-diarize*"
    audio: { maxSeconds: 1200 }
    transcription: { timestamps: true, diarizes: true, refuses: [prompt] }
