# vLLM, Ollama and the like. Nothing is known of their models, so requests go as they came. To switch on more media:
#   catalog: { local/my-model: { input: [text, image, audio, video] } }
# For a server that has the Responses API, add `traits: { responses: true }`.
# The traits are explained in openai.yaml.
rules:
  - match: "*"
    input: [text, image]
    # llama.cpp drops the alpha channel, which shows noise (bug reports, 2026).
    image: { types: [jpg, png, webp], details: [low, high], transparency: false }
    audio: { types: [wav, mp3] }
    video: { types: [mp4] }
    document: { types: [pdf] }
    parameters:
      temperature: [0, 2]
      topP: [0, 1]
      topK: [-1, 1000000]
      presencePenalty: [-2, 2]
      frequencyPenalty: [-2, 2]
      seed: [-9007199254740991, 9007199254740991]
      user: true
    reasoning: { efforts: [none, minimal, low, medium, high, xhigh, max] }
    tools: { serial: true, ids: any }
    turns: { userFirst: false, lateSystem: anywhere, blankText: true }
    traits: { chat: true, replaysReasoning: true, anyFields: true }

  # OpenRouter's names. Recorded calls of its Claude models in crmne/ruby_llm and pydantic/pydantic-ai, as of 2026-08.
  - match: ["anthropic/*", "openai/*"]
    traits: { developerRole: true, eitherLimit: true }

  - match: "*gemini*"
    traits: { callSignatures: true }

  # Mistral's chat templates keep its rules wherever they run.
  - match: ["*stral*", "*xtral*"]
    tools: { ids: nine }
    turns: { userFirst: true, lateSystem: never, userAfterTool: false, blankText: false }

  - match: ["*whisper*", "*Whisper*", "*transcribe*"]
    task: transcription
    input: [audio]
    audio: { types: [mp3, wav, flac], maxBytes: 25000000 }

  - match: ["*whisper*", "*Whisper*"]
    transcription: { timestamps: true }
