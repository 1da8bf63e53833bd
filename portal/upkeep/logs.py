"""One JSON object a line, with no personal data."""

import json
import logging
import traceback
from datetime import UTC, datetime


class JsonFormatter(logging.Formatter):
    """An exception's text and a request's path can quote customers' data, so both are left out."""

    def format(self, record: logging.LogRecord) -> str:
        fields: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if request := getattr(record, "request", None):
            match = getattr(request, "resolver_match", None)
            fields["message"] = f"HTTP {getattr(record, 'status_code', 500)}"
            fields["view"] = match.view_name if match else None
        if record.exc_info and (error := record.exc_info[1]):
            if record.name.startswith("celery"):
                fields["message"] = "A task or its connection failed"
            fields["error"] = type(error).__name__
            frames = traceback.extract_tb(record.exc_info[2] and error.__traceback__)
            fields["trace"] = [f"{f.filename}:{f.lineno} {f.name}" for f in frames]
            if constraint := getattr(getattr(error.__cause__, "diag", None), "constraint_name", ""):
                fields["constraint"] = constraint
        return json.dumps(fields, ensure_ascii=False)
