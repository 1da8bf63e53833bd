"""Calling another party's service. Errors never name the address, which may hold a token."""

import time
from collections.abc import Mapping

import requests
from django.conf import settings
from urllib3.exceptions import HTTPError

from billing.output.failures import TryLater

MAX_ANSWER_BYTES = 200 * 1024**2


def call(
    method: str,
    url: str,
    *,
    headers: Mapping[str, str] | None = None,
    params: Mapping[str, str] | str | None = None,
    data: str | None = None,
    json: Mapping[str, str] | None = None,
) -> tuple[int, bytes]:
    """Return the status and the body. Raises `TryLater` for a failure that may be temporary."""
    deadline = time.monotonic() + 4 * settings.HTTP_TIMEOUT
    body = bytearray()
    try:
        with requests.request(
            method,
            url,
            headers={"User-Agent": "Kundeportal", **(headers or {})},
            params=params,
            data=data,
            json=json,
            timeout=settings.HTTP_TIMEOUT,
            allow_redirects=False,
            stream=True,
        ) as response:
            # One read at a time, so that an answer that trickles in meets the deadline.
            while block := response.raw.read1(65536, decode_content=True):
                body += block
                if len(body) > MAX_ANSWER_BYTES or time.monotonic() > deadline:
                    raise TryLater("The answer was too large or too slow.")
    except (requests.RequestException, HTTPError) as error:
        raise TryLater(f"No answer ({type(error).__name__}).") from None
    status = response.status_code
    if status in (401, 403, 408, 429) or status >= 500 or 300 <= status < 400:
        raise TryLater(f"HTTP {status}")
    return status, bytes(body)
