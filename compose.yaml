# POSTGRES_PASSWORD=... TWINCRANE_API_KEYS=... docker compose up --scale worker=4
x-twincrane: &twincrane
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  stop_grace_period: 20s
  depends_on:
    postgres:
      condition: service_healthy

x-database: &database
  TWINCRANE_DATABASE_URL: postgresql://twincrane@postgres/twincrane
  PGPASSWORD: ${POSTGRES_PASSWORD:?choose a database password}

services:
  api:
    <<: *twincrane
    command: [serve, --host, 0.0.0.0, --workers, "0"]
    environment:
      <<: *database
      TWINCRANE_API_KEYS: ${TWINCRANE_API_KEYS:?choose at least one API key}
    ports: ["8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health')"]
      interval: 15s

  worker:
    <<: *twincrane
    command: [worker]
    environment:
      <<: *database
      TWINCRANE_THREADS: "2"
    deploy:
      replicas: 2

  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: twincrane
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a database password}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, twincrane]
      interval: 2s
      retries: 30

volumes:
  database:
