"""A lean HTTP client for the service benchmark: it shares the cores with what it measures."""

import http.client
import json
import statistics
import time
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit


class Client:
    def __init__(self, url: str) -> None:
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=300)
        self.seconds: list[float] = []
        self.bytes_sent = self.bytes_received = 0  # in the last call

    def call(self, method: str, path: str, body: object = None) -> tuple[int, bytes]:
        started = time.perf_counter()
        sent = None if body is None else json.dumps(body).encode()
        self._connection.request(method, path, sent)
        response = self._connection.getresponse()
        content = response.read()
        self.seconds.append(time.perf_counter() - started)
        self.bytes_sent, self.bytes_received = len(sent or b""), len(content)
        return response.status, content

    def json(self, method: str, path: str, body: object = None) -> Any:
        status, content = self.call(method, path, body)
        if status >= 300:
            raise RuntimeError(f"{method} {path} answered {status}: {content!r}")
        return json.loads(content)


def median_and_p99_ms(seconds: Sequence[float]) -> str:
    """Two cells of a Markdown table."""
    percentiles = statistics.quantiles(seconds, n=100, method="inclusive")
    return f"{percentiles[49] * 1000:.1f} | {percentiles[98] * 1000:.1f}"
