# Copy env.example to .env and fill it in first. See docs/running/deployment.md.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local  # it rotates its files

x-portal: &portal
  <<: *service
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  cap_drop: [ALL]
  env_file: .env
  environment:
    TOUCHLINE_ENV: production
    PUBLIC_URL: "https://${TOUCHLINE_HOST:?set TOUCHLINE_HOST in .env}"
    SECRET_KEY: "${SECRET_KEY:?set SECRET_KEY in .env}"
    DATABASE_URL: "postgres://touchline:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@postgres:5432/touchline"
    REDIS_URL: "redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}@redis:6379/0"
    TRUSTED_PROXIES: "${EDGE_NETWORK:-172.29.71}.2"
    PORT: "8000"
  volumes: ["home:/data"]
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started  # the portal works without it

x-check: &check
  interval: 30s
  timeout: 20s
  retries: 3
  start_period: 2m

services:
  proxy:
    <<: *service
    image: caddy:2-alpine
    command: [caddy, run, --config, /etc/caddy/Caddyfile, --adapter, caddyfile]
    environment:
      TOUCHLINE_HOST: "${TOUCHLINE_HOST:?set TOUCHLINE_HOST in .env}"
      PROXY_TLS: "${PROXY_TLS:?set PROXY_TLS in .env}"
    ports: ["80:80", "443:443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    networks:
      edge:
        ipv4_address: "${EDGE_NETWORK:-172.29.71}.2"
        aliases: ["${TOUCHLINE_HOST:?set TOUCHLINE_HOST in .env}"]  # for the collector
    depends_on: [web]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:2020/"]

  web:
    <<: *portal
    command: [web, --host, 0.0.0.0]
    networks: [edge, stores]
    healthcheck:
      <<: *check
      test: [CMD, touchline, health, web]

  worker:
    <<: *portal
    command: [worker, --no-scheduler, --queues, calculation, files]
    networks: [stores]
    stop_grace_period: 1m
    healthcheck:
      <<: *check
      test: [CMD, touchline, health, worker]

  live:  # a process of its own, so that no large file can take its processor or its memory
    <<: *portal
    command: [worker, --no-scheduler, --queues, live, mail]
    networks: [mail, stores]
    stop_grace_period: 1m
    healthcheck:
      <<: *check
      test: [CMD, touchline, health, worker]

  scheduler:
    <<: *portal
    command: [scheduler]
    networks: [stores]
    healthcheck:
      <<: *check
      test: [CMD, touchline, health, scheduler]

  collector:  # it idles until /data/sources.toml exists. See docs/running/collector.md
    <<: *portal
    command: [collect, /data/sources.toml, --wait]
    networks: [edge]

  postgres:
    <<: *service
    image: postgres:15
    environment:
      POSTGRES_USER: touchline
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}"
      POSTGRES_INITDB_ARGS: --data-checksums
    shm_size: 256m
    stop_grace_period: 1m
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [stores]
    healthcheck:
      <<: *check
      interval: 5s
      # Over TCP, because the server that makes a new database listens only on its socket.
      test: [CMD, pg_isready, -q, -h, 127.0.0.1, -p, "5432", -U, touchline]

  redis:
    <<: *service
    image: redis:7-alpine
    # It holds only wake-ups and request counts, so it keeps nothing on disk.
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: "${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}"
    networks: [stores]
    healthcheck:
      <<: *check
      test: [CMD-SHELL, "redis-cli -h 127.0.0.1 -p 6379 ping | grep -q PONG"]

networks:
  edge:  # the proxy has a fixed address here, and the portal believes only that one about its clients
    # Without IPv6 here, Docker relays each IPv6 client from the gateway's address, and all share one sign-in limit.
    enable_ipv6: true
    ipam:
      config:
        - subnet: "${EDGE_NETWORK:-172.29.71}.0/24"
          ip_range: "${EDGE_NETWORK:-172.29.71}.128/25"
          gateway: "${EDGE_NETWORK:-172.29.71}.1"
        - subnet: "${EDGE_PREFIX:-fd7c:29:71}::/64"
  mail: {}  # the way out for email and call-outs
  stores:
    internal: true

volumes:
  home: {}
  postgres: {}
  certificates: {}
