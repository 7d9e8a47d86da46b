# The shared mode on one machine. Put the settings in a file named .env: see docs/operations.md.
name: emfdesk

x-emfdesk: &emfdesk
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 60s
  logging:
    options: { max-size: 20m, max-file: "5" }
  env_file:
    - path: .env
      required: false
  environment:
    EMFDESK_DATABASE_URL: postgresql://emfdesk@postgres/emfdesk
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    EMFDESK_REDIS_URL: redis://redis:6379/0
    EMFDESK_BASE_URL: ${EMFDESK_BASE_URL:-http://127.0.0.1:8000}
    EMFDESK_SMTP_URL: ${EMFDESK_SMTP_URL:-}
    # A proxy on the host reaches the published port from the gateway of the network below.
    EMFDESK_TRUSTED_PROXIES: ${EMFDESK_TRUSTED_PROXIES:-172.29.71.1}
    EMFDESK_LISTEN_PORT: "8000"
    EMFDESK_HEALTH_PORT: "8001"

x-checks: &checks
  interval: 10s
  timeout: 8s
  retries: 3
  start_period: 30s

services:
  migrate:
    <<: *emfdesk
    command: [emfdesk, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *emfdesk
    command: [emfdesk, serve]
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["data:/data"] # Only for backups and demo.json: the service keeps nothing on disk.
    depends_on:
      migrate: { condition: service_completed_successfully }
    healthcheck:
      <<: *checks
      test:
        - CMD
        - python
        - -c
        - import os, urllib.request as r; r.urlopen(f"http://127.0.0.1:{os.environ['EMFDESK_LISTEN_PORT']}/readyz")

  worker:
    <<: *emfdesk
    command: [emfdesk, worker]
    deploy: { replicas: 2 }
    depends_on:
      migrate: { condition: service_completed_successfully }
      redis: { condition: service_healthy }
    healthcheck:
      <<: *checks
      test:
        - CMD
        - python
        - -c
        - import os, urllib.request as r; r.urlopen(f"http://127.0.0.1:{os.environ['EMFDESK_HEALTH_PORT']}/healthz")

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: emfdesk
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *checks
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, emfdesk]

  # It only wakes the workers, so it keeps nothing.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *checks
      test: [CMD, redis-cli, ping]

  # With EMFDESK_SMTP_URL=smtp://mail:2525, every mail becomes a file in this volume and goes no further.
  mail:
    <<: *emfdesk
    profiles: [demo]
    command: [emfdesk, mail, catch, --port, "2525"]
    env_file: []
    environment: {}
    volumes: ["mail:/data"]

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.71.0/24
          gateway: 172.29.71.1

volumes:
  data:
  mail:
  postgres:
