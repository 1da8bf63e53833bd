"""What people touch: settings, pages, commands and the Celery app."""
