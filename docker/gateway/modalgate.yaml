# The gateway's config under docker-compose.yml. config/example.yaml shows what else can go here.
# `providers` and `keys` are left out, so they come from whichever variables are set.
server:
  drainSeconds: 600 # keep it under the gateway's stop_grace_period

redis:
  url: redis://redis:6379

storage:
  s3:
    bucket: modalgate
    endpoint: http://s3:8333
    region: us-east-1
    forcePathStyle: true
    accessKeyId: modalgate
    secretAccessKey: ${S3_SECRET_KEY}
