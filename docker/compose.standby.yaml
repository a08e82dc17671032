# On top of compose.yaml: PostgreSQL holds the state, and a second PCE stands by.
x-on-postgres: &on-postgres
  environment:
    LBAG_DB: postgresql://lbag@postgres:5432/lbag
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to a secret of your own}
    LBAG_TOKEN: ${LBAG_TOKEN:?set LBAG_TOKEN to a secret of your own}
    LBAG_LOG_FORMAT: json
  depends_on:
    postgres:
      condition: service_healthy

x-with-failover: &with-failover
  environment:
    LBAG_URL: http://pce:8000,http://standby:8000

services:
  postgres:
    image: docker.io/library/postgres:17
    environment:
      POSTGRES_USER: lbag
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to a secret of your own}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lbag]
      interval: 2s
      retries: 30
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped

  pce:
    <<: *on-postgres

  standby:
    <<: *on-postgres
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: [serve]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    ports: ["127.0.0.1:8001:8000"]
    restart: unless-stopped

  emulator:
    <<: *with-failover

  traffic:
    <<: *with-failover

volumes:
  postgres:
