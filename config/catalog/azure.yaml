# A deployment that is named after its model gets that model's facts. For any other, name the model in the config:
#   catalog: { azure/my-deployment: { like: gpt-5.5 } }
include: [openai]
rules:
  - match: "*"
    image: { maxCount: 50 }
    # Media always goes in the request itself.
    delivery: { upload: null }

  - match: ["gpt-5*", "gpt-6*", "gpt-7*"]
    image: { maxCount: 1500 }
