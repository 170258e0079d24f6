name: modalgate

services:
  gateway:
    build: .
    restart: unless-stopped
    ports: ["127.0.0.1:${MODALGATE_PORT:-4000}:4000"]
    environment:
      MODALGATE_API_KEY: ${MODALGATE_API_KEY:?Set MODALGATE_API_KEY to the key that clients will send}
      MODALGATE_CONFIG: /etc/modalgate/modalgate.yaml
      S3_SECRET_KEY: &s3-secret ${S3_SECRET_KEY:-modalgate-local}
      # Each of these is passed on if it is set, in the shell or in .env.
      OPENAI_API_KEY:
      ANTHROPIC_API_KEY:
      GEMINI_API_KEY:
      XAI_API_KEY:
      MISTRAL_API_KEY:
      COHERE_API_KEY:
      AWS_REGION:
      AWS_ACCESS_KEY_ID:
      AWS_SECRET_ACCESS_KEY:
      AWS_SESSION_TOKEN:
      AWS_BEARER_TOKEN_BEDROCK:
    # The folder is mounted, since a mounted file would miss the edits of an editor that replaces it.
    volumes: ["./docker/gateway:/etc/modalgate:ro"]
    # Longer than server.drainSeconds, so that streams can finish.
    stop_grace_period: 630s
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on:
      redis: { condition: service_healthy }
      s3: { condition: service_healthy }

  redis:
    image: redis:8-alpine
    restart: unless-stopped
    # Nothing in Redis has to outlive it.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  s3:
    image: chrislusf/seaweedfs:4.47
    restart: unless-stopped
    command: [mini, -dir=/data, -ip.bind=0.0.0.0, -s3.port=8333, -bucket=modalgate, -webdav=false]
    environment:
      AWS_ACCESS_KEY_ID: modalgate
      AWS_SECRET_ACCESS_KEY: *s3-secret
    volumes: ["files:/data"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8333/healthz"]
      interval: 5s
      start_period: 60s

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./docker/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - metrics:/prometheus

  grafana:
    profiles: [monitoring]
    image: grafana/grafana:12.2.0
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    # Read-only, with signing in switched off.
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/modalgate.json
    volumes:
      - ./docker/grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./docker/grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
    depends_on: [prometheus]

volumes:
  files:
  metrics:
