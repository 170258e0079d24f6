# Copy this to modalgate.yaml, keep what you need, and run `modalgate check`. Every section is optional.
# ${NAME} reads the environment. Sizes are in bytes. docs/configuration.md lists every key.

server:
  host: 127.0.0.1 # to listen beyond loopback, the gateway needs `keys`
  port: 4000
  drainSeconds: 600 # how long requests may go on after SIGTERM
  # cors: { origins: ["https://app.example.com"] }
# The name is the prefix in model names, and `type` defaults to it.
# Without this section, providers come from variables such as ANTHROPIC_API_KEY.
providers:
  anthropic: { apiKey: "${ANTHROPIC_API_KEY}" }
  gemini: { apiKey: "${GEMINI_API_KEY}" }
  local: { type: openai-compatible, baseUrl: "http://127.0.0.1:8000/v1" }
  # openai: { apiKey: "${OPENAI_API_KEY}" }
  # bedrock: { region: us-east-1, stagingBucket: my-bucket/staged }
  # vertex: { project: my-project, location: global }
# Aliases. A request goes to the first target that takes its media, and falls back to the others.
models:
  smart:
    targets: [anthropic/claude-sonnet-5-5, gemini/gemini-3.8-flash]
    defaults: { max_tokens: 4096 }

routing:
  retries: 2 # for each target, after the first try
  cooldownSeconds: 30 # how long a failing target is passed over

# Facts about models that the built-in catalog lacks. Prices are US dollars for a million tokens.
catalog:
  local/my-model: { input: [text, image], contextTokens: 32000, price: { input: 0.2, output: 0.6 } }

# What clients send. Keys of one tenant share files and caches.
# `modalgate keys new` makes a key, and an entry that holds only its hash.
keys:
  - { name: admin, key: "${MODALGATE_API_KEY}" }
  # - { name: trial, tenant: search, key: "${TRIAL_KEY}", models: [smart], rpm: 60, tpm: 200000, budget: { usd: 50, per: month } }

media:
  convert: auto # same-kind keeps an image an image and a PDF a PDF; off changes no byte
  onError: reject # with placeholder, a note stands in for a part that cannot be delivered
  upload: auto # never leaves nothing in a provider's file store
  # These two send media to a second model, for models that cannot hear or see.
  # transcriber: openai/whisper-1
  # describer: gemini/gemini-3.8-flash
  fetch:
    allowHosts: [] # private hosts that callers may name in URLs
    allowBuckets: [] # s3:// and gs:// prefixes that callers may name

# Replicas need the same bucket and the same Redis. One gateway needs neither.
storage:
  dir: ./data
  # s3: { bucket: my-bucket, region: us-east-1 }
# redis: { url: "redis://127.0.0.1:6379" } # or any node of a cluster; see docs/redis.md for Sentinel and TLS

metrics:
  tenantLabels: false
  # token: "${METRICS_TOKEN}"

log:
  level: info # one line for each request
