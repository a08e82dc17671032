# The PCE, an emulated controller on REST and one on PCEP, and background traffic.
# See docs/operations.md.
name: lbag

x-lbag: &lbag
  build:
    context: ..
    dockerfile: docker/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

x-caller: &caller
  <<: *lbag
  environment:
    LBAG_URL: http://pce:8000
    LBAG_TOKEN: ${LBAG_TOKEN:?set LBAG_TOKEN to a secret of your own}
  depends_on:
    pce:
      condition: service_healthy
  healthcheck:
    disable: true
  stop_grace_period: 30s

services:
  pce:
    <<: *lbag
    command: [serve, --grid, 100ghz, --wavelengths, "16"]
    environment:
      LBAG_TOKEN: ${LBAG_TOKEN:?set LBAG_TOKEN to a secret of your own}
      LBAG_LOG_FORMAT: json
      # PCEP has no tokens, so its port is not published. Docker's networks are in these ranges.
      LBAG_PCEP_PORT: "4189"
      LBAG_PCEP_PEER: 10.0.0.0/8 172.16.0.0/12 192.168.0.0/16
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["state:/data"]
    restart: unless-stopped

  emulator:
    <<: *caller
    command: [emulator, --load, "500", --requests, "1000000", --holding-seconds, "20", --failure-rate, "0.05", --seed, "1"]

  pcep-emulator:
    <<: *caller
    command: [emulator, --pcep, "pce:4189", --name, gmpls, --load, "50", --requests, "1000000", --holding-seconds, "20", --failure-rate, "0.05", --seed, "3"]

  traffic:
    <<: *caller
    command: [traffic, --load, "500", --requests, "1000000", --holding-seconds, "20", --seed, "2"]

volumes:
  state:
