# On top of compose.yaml: PostgreSQL holds the state, and a second PCE stands by.
x-on-postgres: &on-postgres
  environment:
    LBAG_DB: postgresql://lbag@postgres:5432/lbag
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to a secret of your own}
    LBAG_TOKEN: ${LBAG_TOKEN:?set LBAG_TOKEN to a secret of your own}
    LBAG_LOG_FORMAT: json
    LBAG_PCEP_PORT: "4189"
    LBAG_PCEP_PEER: 10.0.0.0/8 172.16.0.0/12 192.168.0.0/16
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
    command: [serve, --grid, 100ghz, --wavelengths, "16"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    ports: ["127.0.0.1:8001:8000"]
    restart: unless-stopped

  emulator:
    <<: *with-failover

  pcep-emulator:
    <<: *with-failover
    command: [emulator, --pcep, "pce:4189,standby:4189", --name, gmpls, --load, "50", --requests, "1000000", --holding-seconds, "20", --failure-rate, "0.05", --seed, "3"]

  traffic:
    <<: *with-failover

volumes:
  postgres:
