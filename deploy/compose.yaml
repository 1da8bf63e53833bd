# This file has not been run. Put POSTGRES_PASSWORD and the KUNDEPORTAL_ settings in deploy/.env.
x-kundeportal: &kundeportal
  build: {context: .., dockerfile: deploy/Dockerfile}
  env_file: .env
  environment:
    DATABASE_URL: postgresql://kundeportal:${POSTGRES_PASSWORD:?}@database/kundeportal
    REDIS_URL: redis://broker:6379/0
  volumes: [data:/var/lib/kundeportal]
  restart: unless-stopped
  depends_on:
    setup: {condition: service_completed_successfully}
    broker: {condition: service_started}

services:
  database:
    image: postgres:18
    environment:
      POSTGRES_USER: kundeportal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [database:/var/lib/postgresql]
    healthcheck: {test: pg_isready --host 127.0.0.1 --username kundeportal, interval: 5s}
    restart: unless-stopped
  broker:
    image: redis:7
    restart: unless-stopped
  setup:
    <<: *kundeportal
    command: kundeportal setup
    restart: "no"
    depends_on:
      database: {condition: service_healthy}
  web:
    <<: *kundeportal
    command: gunicorn portal.wsgi --bind 0.0.0.0:8000 --workers 2 --threads 4
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *kundeportal
    command: celery --app portal.celery worker --queues billing --concurrency 2
  pdf:
    <<: *kundeportal
    command: celery --app portal.celery worker --queues pdf --concurrency 2
  scheduler:
    <<: *kundeportal
    command: celery --app portal.celery beat

volumes:
  data:
  database:
