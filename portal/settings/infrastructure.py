"""Database, workers, storage, mail, keys and logs."""

import os
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from portal.settings.folders import DATA_DIR
from portal.upkeep import environment as env
from portal.upkeep.database.server import socket_dir

SECRET_KEY = env.text("SECRET_KEY") or env.stored_key(DATA_DIR, "secret")
IDENTITY_KEYS = env.words("IDENTITY_KEYS") or env.stored_key(DATA_DIR, "identity").split()
if min(map(len, [SECRET_KEY, *IDENTITY_KEYS])) < 32:
    raise ImproperlyConfigured("A secret or identity key must have at least 32 characters.")

_database: Any
if _database_url := os.environ.get("DATABASE_URL"):
    if not _database_url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must be a PostgreSQL address: postgresql://…")
    _database = dj_database_url.parse(_database_url)
else:
    _database = {
        "ENGINE": "portal.upkeep.database",
        "CLUSTER": str(DATA_DIR / "postgres"),
        "HOST": str(socket_dir(DATA_DIR / "postgres")),
        "PORT": 5432,
        "NAME": "postgres",
        "USER": "postgres",
    }
DATABASES = {"default": _database | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# The cache is in the database, so that rate limits hold across machines and outlive Redis.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "portal_cache",
        "OPTIONS": {"MAX_ENTRIES": 200_000},
    }
}

WORKERS = env.number("WORKERS", min(os.cpu_count() or 1, 4), lowest=1)
CHUNK_SIZE = env.number("CHUNK_SIZE", 500, lowest=1)
CELERY_BROKER_URL = os.environ.get("REDIS_URL") or "filesystem://"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {"max_retries": 0, "socket_connect_timeout": 2}
if CELERY_BROKER_URL == "filesystem://":
    _queue = env.private_dir(DATA_DIR / "queue")
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(env.private_dir(_queue / "messages")),
        "data_folder_out": str(_queue / "messages"),
        "control_folder": str(_queue / "control"),
        "polling_interval": 0.3,
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = "billing"
CELERY_TASK_QUEUES: dict[str, Any] = {
    "billing": {},
    "pdf": {"routing_key": "pdf", "exchange": "pdf"},
}
CELERY_TASK_ROUTES = {
    "billing.invoicing.tasks.make_pdfs": {"queue": "pdf"},
    "billing.delivery.tasks.deliver": {"queue": "pdf"},
}
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = "Europe/Oslo"
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 450_000
CELERY_BEAT_SCHEDULE_FILENAME = str(env.private_dir(DATA_DIR / "queue") / "schedule")

MEDIA_ROOT = env.text("DOCUMENT_DIR") or str(env.private_dir(DATA_DIR / "documents"))
EHF_OUTBOX = env.text("EHF_OUTBOX") or str(env.private_dir(DATA_DIR / "ehf-outbox"))
STORAGES = {
    "default": {"BACKEND": "billing.jobs.previews.rehearsal.DocumentStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700

DEFAULT_FROM_EMAIL = env.text("MAIL_FROM", "kundeportal@localhost")
MAIL_URL = env.text("MAIL_URL")
if MAIL_URL:
    _mail = urlsplit(MAIL_URL)
    _ports = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
    if _mail.scheme not in _ports or not _mail.hostname:
        raise ImproperlyConfigured("KUNDEPORTAL_MAIL_URL must be smtp://, smtp+tls:// or smtps://…")
    EMAIL_HOST, EMAIL_PORT = _mail.hostname, _mail.port or _ports[_mail.scheme]
    EMAIL_HOST_USER = unquote(_mail.username or "")
    EMAIL_HOST_PASSWORD = unquote(_mail.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+tls", _mail.scheme == "smtps"
    EMAIL_TIMEOUT = 20
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = env.private_dir(DATA_DIR / "mail")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.upkeep.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {
        "handlers": ["stderr"],
        "level": env.choice("LOG_LEVEL", "warning", "info", "error").upper(),
    },
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "weasyprint": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "kombu": {"level": "ERROR"},
    },
}
