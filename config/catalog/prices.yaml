# Prices that @pydantic/genai-prices lacks. Where that list has a rate, a tier or a tool, the list wins.
# `match` is `type/model`, and `price` is written as in the config. Every rule that matches is merged in, in order, from
# its `from` date (UTC) if it has one.
#
# "models.dev" is github.com/anomalyco/models.dev, providers/<vendor>/models/<id>.toml, at the commit named, as read on
# 2026-12-20. Its files cite the vendors' own price pages.

# Anthropic

# models.dev 005c9a35.
- match: [anthropic/claude-fable-5-2, anthropic/claude-fable-5-2-20*]
  price: { input: 8, output: 40, cacheRead: 0.2, cacheWrite: 10, cacheWriteHour: 16, hostedTools: { web_search: 10 } }
# `speed: fast`. models.dev 005c9a35, and 080bcc17 for Opus 5.
- match: [anthropic/claude-fable-5-2*, anthropic/claude-opus-5, anthropic/claude-opus-5-5*]
  price: { serviceTiers: { fast: 2 } }
# Only its tokens are billed: Anthropic's documentation of the web fetch tool, as read on 2026-12-20.
- match: anthropic/*
  price: { hostedTools: { web_fetch: 0 } }

# OpenAI. Azure gets the same prices, as it does in the list. `fast` is the newer name of `priority`.

# models.dev b7393531.
- match: [openai/gpt-6.2-astra, openai/gpt-6.2-astra-20*, azure/gpt-6.2-astra]
  price:
    input: 8
    output: 40
    cacheRead: 0.4
    cacheWrite: 10
    longContext: { above: 272000, input: 16, output: 60, cacheRead: 0.8, cacheWrite: 20 }
    serviceTiers: { priority: 2, fast: 2, ultrafast: 3 }
    hostedTools: { web_search: 10 }
# models.dev d7445214.
- match: [openai/gpt-6.2-sol, openai/gpt-6.2-sol-20*, azure/gpt-6.2-sol]
  price:
    input: 2
    output: 10
    cacheRead: 0.1
    cacheWrite: 2.5
    longContext: { above: 272000, input: 4, output: 15, cacheRead: 0.2, cacheWrite: 5 }
    serviceTiers: { flex: 0.5, priority: 2, fast: 2, ultrafast: 3 }
    hostedTools: { web_search: 10 }
# models.dev 0e878821.
- match: [openai/gpt-6.1-terra, openai/gpt-6.1-terra-20*, azure/gpt-6.1-terra]
  price:
    input: 1
    output: 5
    cacheRead: 0.05
    cacheWrite: 1.25
    longContext: { above: 272000, input: 2, output: 7.5, cacheRead: 0.1, cacheWrite: 2.5 }
    serviceTiers: { flex: 0.5, priority: 2, fast: 2 }
    hostedTools: { web_search: 10 }

# Google. Vertex gets the same prices, which are those of its global endpoint.

# models.dev 954e891e, and 6096e25d for Vertex. These are the rates since 2026-12-01.
- match: [gemini/gemini-4-carbon, vertex/gemini-4-carbon]
  price: { input: 4, output: 20, cacheRead: 0.2, hostedTools: { web_search: 14 } }
# models.dev 06444a51.
- match: [gemini/gemini-4-hydrogen, vertex/gemini-4-hydrogen]
  price: { input: 1.5, output: 7.5, cacheRead: 0.075, hostedTools: { web_search: 14 } }
# models.dev b9fc62fd.
- match: [gemini/gemini-4-neon, vertex/gemini-4-neon]
  price: { input: 3, output: 15, cacheRead: 0.15, hostedTools: { web_search: 14 } }
# models.dev 0774e9f7.
- match: [gemini/gemini-nano-banana-2.1, vertex/gemini-nano-banana-2.1]
  price: { input: 1.5, output: 7.5, imageOutput: 30, hostedTools: { web_search: 14 } }
# The same files for Gemini 4. For the others, the notes on each model in genai-prices 0.1.13.
- match: ["*/gemini-4-*", "*/gemini-3.8-flash", "*/gemini-3.7-flash", "*/gemini-flash-latest"]
  price: { serviceTiers: { flex: 0.5, priority: 1.8 } }
- match: ["*/gemini-3.6-flash", "*/gemini-3.5-flash", "*/gemini-3.5-flash-lite", "*/gemini-flash-lite-latest"]
  price: { serviceTiers: { flex: 0.5 } }
# models.dev 0774e9f7, and 029d6b8f for Vertex. On these, Flex does not discount cache reads, which are counted at half.
- match: ["*/gemini-3-flash-preview", "*/gemini-3.1-pro-preview", "*/gemini-pro-latest"]
  price: { serviceTiers: { flex: 0.5, priority: 1.8 } }

# Bedrock

# models.dev be00fac1, which takes it from Anthropic's own price, as AWS had published none on 2026-11-09.
- match: bedrock/global.anthropic.claude-fable-5-2
  price: { input: 8, output: 40, cacheRead: 0.2, cacheWrite: 10, cacheWriteHour: 16 }
# models.dev b7393531.
- match: bedrock/us.openai.gpt-6.2-astra
  price:
    input: 8.8
    output: 44
    cacheRead: 0.44
    cacheWrite: 11
    longContext: { above: 272000, input: 17.6, output: 66, cacheRead: 0.88, cacheWrite: 22 }
    serviceTiers: { ultrafast: 3 }
# models.dev f02aa71a.
- match: bedrock/us.openai.gpt-6.2-sol
  price:
    input: 2.2
    output: 11
    cacheRead: 0.11
    cacheWrite: 2.75
    longContext: { above: 272000, input: 4.4, output: 16.5, cacheRead: 0.22, cacheWrite: 5.5 }
# models.dev 0558cc97.
- match: bedrock/us.openai.gpt-6.1-terra
  price:
    input: 1.1
    output: 5.5
    cacheRead: 0.055
    cacheWrite: 1.375
    longContext: { above: 272000, input: 2.2, output: 8.25, cacheRead: 0.11, cacheWrite: 2.75 }
# models.dev 23cfce4a.
- match: [bedrock/us.xai.grok-4.7, bedrock/us.xai.grok-4.6]
  price: { input: 2.2, output: 6.6, cacheRead: 0.55 }
- match: bedrock/us.moonshotai.kimi-k3
  price: { input: 3.3, output: 16.5, cacheRead: 0.33, cacheWrite: 4.125, serviceTiers: { flex: 0.5, priority: 1.75 } }
# models.dev 07c18efd.
- match: bedrock/deepseek.v3.2
  price: { input: 0.62, output: 1.85 }

# The files above for GPT-6.2 give this rise.
- match: ["*/gpt-6.2-astra*", "*/gpt-6.2-sol*", bedrock/us.openai.gpt-6.2-astra]
  from: "2027-03-01"
  price: { serviceTiers: { ultrafast: 6 } }

# xAI states the cost of each call, so these serve for estimates and holds.

# models.dev 080bcc17 (grok-4.20-0309-reasoning). The list has the same rates for grok-4.20.
- match: [xai/grok-4.20-reasoning, xai/grok-4.20-non-reasoning, xai/grok-4.20-0309-*]
  price:
    input: 1.25
    output: 2.5
    cacheRead: 0.2
    longContext: { above: 199999, input: 2.5, output: 5, cacheRead: 0.4 }
    serviceTiers: { priority: 2 }
- match: xai/*
  price: { hostedTools: { web_search: 5 } }

# Cohere

# models.dev df3a3b99 and 3c455af9.
- match: [cohere/command-a-vision-07-2025, cohere/command-a-reasoning-08-2025]
  price: { input: 2.5, output: 10 }
# models.dev 0327412a: Cohere's price page gave it as free, within rate limits, on 2026-11-24.
- match: cohere/command-a-plus-05-2026
  price: { input: 0, output: 0 }
