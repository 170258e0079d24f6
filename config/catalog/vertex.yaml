include: [gemini]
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
  - match: "*"
    image: { maxBytes: 7000000, maxCount: 3000 }
    document: { types: [pdf], maxCount: 3000 }
    audio: { types: [wav, mp3, aac, ogg, flac, m4a, audio/webm], maxCount: 1, maxSeconds: 30240 }
    video: { types: [mp4, mpg, mov, flv, video/webm, wmv, 3gp], maxSeconds: 2700 }
    delivery:
      url: { kinds: [image, audio, video, document] }
      bucket:
        scheme: gs
        kinds: [image, audio, video, document]
        maxBytes: 2000000000
        maxBytesByKind: { image: 31457280, document: 50000000 }
      upload: null
      youtube: 1
    parameters: { presencePenalty: [-2, 1.99], frequencyPenalty: [-2, 1.99] }
    # From the types of @google/genai 3.6.1: only Vertex has excludeDomains, and it has no
    # includeServerSideToolInvocations. Search beside functions is recorded without it (pydantic/pydantic-ai, 2026).
    traits: { callIds: false, xAac: true, excludesDomains: true, showsHostedCalls: false }

  # Recorded replies name 2.5 itself as the model that answered (crmne/ruby_llm, 2026-08).
  - match: "gemini-2.5*"
    turns: { prefill: always }
    traits: { checksSignatures: false }

  - match: "gemini-4-argon*"
    image: { maxCount: 100 }

  - match: ["*-image*", "gemini-nano-banana*"]
    image: { maxCount: 14 }
    delivery: { youtube: 0 }
