models:
  [
    mistral-large-4,
    mistral-large-latest,
    mistral-large-2512,
    mistral-medium-latest,
    mistral-medium-3-5,
    mistral-small-latest,
    mistral-small-2603,
    ministral-3b-2512,
    ministral-8b-2512,
    ministral-14b-2512,
    voxtral-small-latest,
    codestral-latest,
  ]
bareIds: ["mistral-*", "ministral-*", "magistral-*", "codestral-*", "devstral-*", "voxtral-*"]
fallback: mistral-large-latest
rules:
  - match: "*"
    input: [text, image, pdf]
    contextTokens: 256000
    image:
      types: [jpg, png, webp, gif]
      maxBytes: 10000000
      maxCount: 8
      maxSide: 10000
      details: [low, high]
      tokens: { formula: patches, patch: 28, maxSide: 1540 }
    document: { types: [pdf], maxBytes: 50000000, maxPages: 1000 }
    audio: { types: [wav, mp3, flac, ogg], maxSeconds: 1200 }
    delivery:
      url: { kinds: [image, document, audio] }
    parameters:
      temperature: [0, 1]
      topP: [0, 1]
      presencePenalty: [-2, 2]
      frequencyPenalty: [-2, 2]
      seed: [0, 9007199254740991]
    tools: { maxCount: 128, serial: true, ids: nine }
    # Mistral's own `prefix` repeats the closing turn in the reply, where callers expect only what follows it.
    turns: { prefill: never, userAfterTool: false }
    traits: { chat: true }

  - match: ["mistral-small-*", "mistral-medium-*"]
    reasoning: { efforts: [none, high] }

  # Recorded calls of mistral-small-latest in 0xPlaygrounds/rig and crmne/ruby_llm, as of 2026-08.
  - match: mistral-small-latest
    turns: { userFirst: false, userAfterTool: true }

  - match: "magistral-*"
    reasoning: { byDefault: true }

  - match: ["codestral-*", "devstral-*"]
    input: [text, pdf]

  - match: "voxtral-*"
    input: [text, audio, pdf]
    contextTokens: 32000

  - match: ["voxtral-mini*", "voxtral-*transcribe*"]
    task: transcription
    input: [audio]
    audio: { types: [mp3, wav, flac, ogg, webm], maxBytes: 500000000, maxSeconds: 3600 }
    # It detects the language, and cannot be told one together with timestamps.
    transcription: { timestamps: true, refuses: [prompt, language] }
