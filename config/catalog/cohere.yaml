models:
  - command-a-plus-05-2026
  - command-a-vision-07-2025
  - command-a-reasoning-08-2025
  - command-a-03-2025
  - command-r7b-12-2024
  - command-r-08-2024
  - command-r-plus-08-2024
  - c4ai-aya-vision-32b
fallback: command-a-03-2025
bareIds: ["command-*", "c4ai-*", "cohere-transcribe-*"]
rules:
  - match: "*"
    maxOutputTokens: 8000
    image:
      types: [jpg, png, webp, gif]
      maxCount: 20
      maxBytes: 20000000
      maxTotalBytes: 20000000
      details: [low, high]
      tokens: { formula: tiles, maxSide: 2048, maxShortSide: 1536, base: 256, perTile: 256 }
      tokensByDetail: { low: { formula: flat, tokens: 256, maxSide: 512 } }
    delivery: { url: { kinds: [image] } }
    parameters:
      temperature: [0, 1]
      topP: [0.01, 0.99]
      topK: [0, 500]
      presencePenalty: [0, 1]
      frequencyPenalty: [0, 1]
      seed: [0, 9007199254740991]
      exclusive: [[frequencyPenalty, presencePenalty]]
      maxStopSequences: 5
    tools: { named: false, names: identifier }
    turns: { lateSystem: anywhere }
    formats: { withTools: false }

  - match: ["command-a-plus*", "*-vision*"]
    input: [text, image]

  - match: ["command-a-plus*", "command-a-reasoning*"]
    reasoning: { style: budget, efforts: [none, minimal, low, medium, high, xhigh], byDefault: true }

  - match: "command-a-plus*"
    maxOutputTokens: 64000

  # Recorded in 2026: an overflow names this limit (crmne/ruby_llm), and both penalties are taken (0xPlaygrounds/rig).
  - match: "command-a-03-2025"
    contextTokens: 288000
    parameters: { exclusive: [] }

  - match: "command-a-reasoning*"
    contextTokens: 256000
    maxOutputTokens: 32000

  - match: ["command-r*", "c4ai-*"]
    maxOutputTokens: 4000

  - match: "c4ai-aya-vision*"
    contextTokens: 16000

  # It must be told the language. To use it as `media.transcriber`:
  #   catalog: { cohere/cohere-transcribe-03-2026: { transcription: { defaultLanguage: en } } }
  - match: "cohere-transcribe-*"
    task: transcription
    input: [audio]
    audio: { types: [mp3, wav, flac, ogg], maxBytes: 25000000 }
    transcription: { refuses: [prompt] }
