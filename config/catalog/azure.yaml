# A deployment that is named after its model gets that model's facts. For any other, name the model in the config:
#   catalog: { azure/my-deployment: { like: gpt-5.5 } }
include: [openai]
rules:
  - match: "*"
    # GPT-5 and 6 included: Azure/azure-rest-api-specs#46145, as of 2026-12.
    image: { maxCount: 50 }
    # Media always goes in the request itself.
    delivery: { upload: null }
