# docs/deploying.md explains this file. Settings go in .env, beside it.
name: ctsp

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-ctsp: &ctsp
  <<: *service
  image: ctspweb:local
  pull_policy: never
  init: true
  cap_drop: [ALL]
  stop_grace_period: 30s
  env_file: .env
  environment:
    CTSP_BASE_URL: ${CTSP_BASE_URL:?set it in .env}
    CTSP_SECRET_KEY: ${CTSP_SECRET_KEY:?set it in .env}
    CTSP_EMAIL_URL: ${CTSP_EMAIL_URL:?set it in .env}
    CTSP_FROM_EMAIL: ${CTSP_FROM_EMAIL:?set it in .env}
    DATABASE_URL: postgres://ctsp:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/ctsp
    CTSP_BROKER_URL: redis://:${VALKEY_PASSWORD:?set it in .env}@valkey:6379/0
    CTSP_DATA_DIR: /data
    CTSP_FILES_DIR: /files
    CTSP_TRUSTED_PROXIES: ${CTSP_TRUSTED_PROXIES:-1}
    CTSP_LOG_LEVEL: ${CTSP_LOG_LEVEL:-INFO}
  volumes:
    - files:/files
    - cache:/data/cache
  depends_on:
    migrate: {condition: service_completed_successfully}
    valkey: {condition: service_healthy}

x-background: &background
  <<: *ctsp
  healthcheck:
    # A worker or scheduler touches this file every few seconds while it reaches the broker.
    test: [CMD-SHELL, "find /data/alive -mmin -1 | grep -q ."]
    interval: 15s
    start_period: 60s

services:
  migrate:
    <<: *ctsp
    command: [ctsp, migrate, --no-input]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  # Compiles the solvers for this host's processor, into the cache volume. Nothing waits for it.
  compile:
    <<: *ctsp
    command: [ctsp, compile, --all]
    restart: "no"

  web:
    <<: *ctsp
    build: {context: .., dockerfile: docker/Dockerfile}
    command: [ctsp, web, --host, 0.0.0.0, --port, "8000", --processes, "${WEB_PROCESSES:-2}"]
    # Only the reverse proxy may reach this port, because its X-Forwarded-For is believed.
    ports: ["${WEB_ADDRESS:-127.0.0.1:8000}:8000"]
    healthcheck:
      test: [CMD, python, -c, "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
      interval: 15s
      timeout: 15s
      start_period: 60s

  worker-long:
    <<: *background
    command: [ctsp, worker, --queues, long]
    cpu_shares: 128 # Pages go first. Niceness counts only within a container.

  worker-quick:
    <<: *background
    command: [ctsp, worker, --queues, quick]

  worker-repairs:
    <<: *background
    command: [ctsp, worker, --queues, repairs]

  worker-mail:
    <<: *background
    command: [ctsp, worker, --queues, mail]

  scheduler:
    <<: *background
    command: [ctsp, scheduler]

  postgres:
    <<: *service
    image: postgres:17
    # By default its log would quote the statement and the row of an error, home addresses and all.
    command: [postgres, -c, log_error_verbosity=terse, -c, log_min_error_statement=panic]
    environment:
      POSTGRES_USER: ctsp
      POSTGRES_DB: ctsp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    shm_size: 256mb
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on its socket alone.
      test: [CMD, pg_isready, --quiet, --host, 127.0.0.1, --port, "5432", --username, ctsp]
      interval: 5s
      start_period: 60s

  valkey:
    <<: *service
    image: valkey/valkey:9
    command: [valkey-server, --port, "6379", --dir, /data, --appendonly, "yes", --save, "", --requirepass, "${VALKEY_PASSWORD:?set it in .env}"]
    environment:
      # For the health check. The client's versions differ in which name they read.
      REDISCLI_AUTH: ${VALKEY_PASSWORD:?set it in .env}
      VALKEYCLI_AUTH: ${VALKEY_PASSWORD:?set it in .env}
    volumes: ["broker:/data"]
    healthcheck:
      test: [CMD-SHELL, "valkey-cli -p 6379 ping | grep -q PONG"]
      interval: 5s

  # For a large region. docs/deploying.md says how to prepare its folder.
  osrm:
    <<: *service
    profiles: [osrm]
    image: ${OSRM_IMAGE:-osrm/osrm-backend:v5.25.0}
    command: [osrm-routed, --max-table-size, "1000", /data/region.osrm]
    environment:
      DISABLE_ACCESS_LOGGING: "1" # Each request's line would hold the coordinates of homes.
    volumes: ["./osrm:/data:ro"]

volumes:
  database:
  broker:
  files:
  cache:
