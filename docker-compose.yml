# More replicas: docker-compose up --scale signal-server=3. See docs/operations.md.
services:
  signal-server:
    build:
      context: .
      target: signal-server
    command: ["python", "-m", "signal_server"]
    environment:
      SONAYOMI_HOST: "0.0.0.0"
      SONAYOMI_PORT: "50052"
      SONAYOMI_METRICS_PORT: "9464"
      SONAYOMI_TOKEN: "${SONAYOMI_TOKEN:-}"
      SONAYOMI_SPEECH_MODELS: "${SONAYOMI_SPEECH_MODELS:-}"  # those that callers may choose, the default first
    volumes:
      - downloads:/var/cache/sonayomi/downloads  # the large model's encoder and the speech models, fetched at first use
    user: "10001"
    init: true  # or SIGTERM is ignored until Python has started
    restart: unless-stopped
    stop_grace_period: 310s
    healthcheck:
      test: ["CMD", "python", "-m", "sonayomi_wire.health", "127.0.0.1:50052"]
      interval: 5s
      timeout: 5s
      retries: 5
      start_period: 60s

  rule-server:
    build:
      context: .
      target: rule-server
    command: ["python", "-m", "rule_server"]
    environment:
      SONAYOMI_HOST: "0.0.0.0"
      SONAYOMI_PORT: "50051"
      SONAYOMI_METRICS_PORT: "9464"
      SONAYOMI_TOKEN: "${SONAYOMI_TOKEN:-}"
      SONAYOMI_SIGNAL_SERVER: "signal-server:50052"
      SONAYOMI_SIGNAL_TOKEN: "${SONAYOMI_TOKEN:-}"
    user: "10001"
    init: true  # or SIGTERM is ignored until Python has started
    restart: unless-stopped
    stop_grace_period: 310s
    ports:
      - "127.0.0.1:${SONAYOMI_PORTS:-50051}:50051"
    depends_on:
      signal-server:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "python", "-m", "sonayomi_wire.health", "127.0.0.1:50051"]
      interval: 5s
      timeout: 5s
      retries: 5
      start_period: 20s

volumes:
  downloads: {}
