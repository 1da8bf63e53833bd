"""Waking workers. The work itself is rows in the database, so a lost message loses nothing."""

import logging
from typing import Protocol

from django.db import transaction
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)


class Task(Protocol):
    """What `wake` needs of a Celery task."""

    name: str

    def apply_async(self, *, retry: bool) -> object: ...


def wake(task: Task, times: int = 1) -> None:
    def send() -> None:
        try:
            for _ in range(times):
                task.apply_async(retry=False)
        except (OperationalError, OSError):
            logger.warning("The broker is down. The sweeper will start %s later.", task.name)

    transaction.on_commit(send)
