# The production stack. docs/deployment.md explains it, and the .env file that it needs.
name: popclock

x-popclock: &popclock
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  logging: &logging
    driver: local
  environment: &environment
    DATABASE_URL: postgres://popclock:${POSTGRES_PASSWORD:?put it in .env}@postgres/popclock
    REDIS_URL: redis://redis:6379/0
    SECRET_KEY: ${SECRET_KEY:?put it in .env}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-}
    POPCLOCK_HTTPS: ${POPCLOCK_HTTPS:-}
    POPCLOCK_HSTS_SECONDS: ${POPCLOCK_HSTS_SECONDS:-}
    # The host's proxy arrives from the gateway of the network below, and nobody else is trusted.
    POPCLOCK_TRUSTED_PROXIES: ${POPCLOCK_TRUSTED_PROXIES:-${NETWORK_PREFIX:-172.29.241}.1}
    POPCLOCK_METRICS_NETWORKS: ${POPCLOCK_METRICS_NETWORKS:-}
    POPCLOCK_MAX_SOCKETS: ${POPCLOCK_MAX_SOCKETS:-}
    POPCLOCK_MAX_SOCKETS_PER_ADDRESS: ${POPCLOCK_MAX_SOCKETS_PER_ADDRESS:-}
    POPCLOCK_RATE_LIMITS: ${POPCLOCK_RATE_LIMITS:-}
    POPCLOCK_BUSY_SECONDS: ${POPCLOCK_BUSY_SECONDS:-}
    POPCLOCK_ACCESS_LOG: ${POPCLOCK_ACCESS_LOG:-}
    # A name alone is passed on only when it is set.
    POPCLOCK_IBGE_URL:
    POPCLOCK_MIRROR:
    POPCLOCK_OFFLINE:
    POPCLOCK_FETCH:
    POPCLOCK_DAILY_CHECK:
    HTTPS_PROXY:
    HTTP_PROXY:
    ALL_PROXY:
    NO_PROXY:
    https_proxy:
    http_proxy:
    all_proxy:
    no_proxy:
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  migrate:
    <<: *popclock
    command: [popclock, prepare]
    restart: "no"
    healthcheck: {disable: true}
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}

  # Its health check is the image's own.
  web:
    <<: *popclock
    command: [popclock, serve, --host, 0.0.0.0, --workers, "${WEB_PROCESSES:-2}"]
    ports: ["127.0.0.1:8000:8000"]
    ulimits:
      nofile: 65536
    sysctls:
      net.core.somaxconn: 16384

  worker:
    <<: *popclock
    command: [celery, --app, popclock.celery, worker, --concurrency, "2", --loglevel, INFO]
    healthcheck:
      test: [CMD-SHELL, "celery --app popclock.celery inspect ping --timeout 10 --destination celery@$$(uname -n)"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  beat:
    <<: *popclock
    command: [celery, --app, popclock.celery, beat, --loglevel, INFO]
    healthcheck:
      test: [CMD-SHELL, "find \"$$POPCLOCK_DATA_DIR\" -name 'beat-schedule*' -mmin -1 | grep -q ."]
      interval: 30s
      start_period: 30s

  # For `docker compose run`: backups in ./backups. It needs no `migrate`, which damage would stop.
  tools:
    <<: *popclock
    profiles: [tools]
    pull_policy: build
    entrypoint: [popclock]
    command: [help]
    restart: "no"
    healthcheck: {disable: true}
    environment:
      <<: *environment
      POPCLOCK_DATA_DIR: /tmp/popclock # any --user may write there
    working_dir: /backups
    volumes: ["./backups:/backups"]
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:17
    restart: unless-stopped
    logging: *logging
    environment:
      POSTGRES_USER: popclock
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # By TCP: while it first sets itself up, the server answers on its local socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, popclock]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    logging: *logging
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

networks:
  default:
    name: ${COMPOSE_PROJECT_NAME:-popclock}_site
    ipam:
      config:
        - subnet: ${NETWORK_PREFIX:-172.29.241}.0/24
          gateway: ${NETWORK_PREFIX:-172.29.241}.1

volumes:
  postgres:
  redis:
