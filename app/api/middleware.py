"""What holds for every route: the path prefix, a limit on the body, and headers that keep browsers careful."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import RedirectResponse
from starlette.routing import BaseRoute, Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import Refusal

_DISCARD_FOR_S, _LONGEST_SILENCE_S = 60, 3


class PathPrefix:
    """Serves the routes under a prefix, whether or not the proxy in front strips it from the path."""

    def __init__(self, app: ASGIApp, prefix: str, routes: Sequence[BaseRoute]) -> None:
        self._app, self._prefix, self._routes = app, prefix, routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            # With the prefix /schedule, the path /schedule may be the route.
            if not f"{scope['path']}/".startswith(f"{self._prefix}/") or self._is_route(scope):
                scope["path"] = self._prefix + scope["path"]
            elif scope["path"] == self._prefix:
                app = RedirectResponse(f"{self._prefix}/")  # the page's links are relative
            scope["root_path"] = self._prefix
        await app(scope, receive, send)

    def _is_route(self, scope: Scope) -> bool:
        return any(route.matches(dict(scope))[0] is Match.FULL for route in self._routes)


class BodyLimit:
    """Refuses a body as soon as it is announced or seen to be too large."""

    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self._app = app
        self._max_bytes = max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            if received == 0:
                self._check(int(Headers(scope=scope).get("content-length", 0)))
            message = await receive()
            received += len(message.get("body", b""))
            self._check(received)
            return message

        await self._app(scope, receive_within_limit if scope["type"] == "http" else receive, send)

    def _check(self, size: int) -> None:
        if size > self._max_bytes:
            raise Refusal(413, f"The body is over the limit of {self._max_bytes} bytes (TWINCRANE_MAX_BODY_BYTES).")


class DiscardUnreadBody:
    """After an early refusal, reads the rest of the body before the connection may close.

    Many clients read nothing until they have sent everything. Closing sooner resets the connection, and they never
    see the answer.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(raw=scope.get("headers", []))
        is_unread = "transfer-encoding" in headers or headers.get("content-length", "0") != "0"

        async def receive_and_note() -> Message:
            nonlocal is_unread
            message = await receive()
            is_unread = message.get("more_body", False)
            return message

        async def send_and_discard(message: Message) -> None:
            if is_unread and message["type"] == "http.response.body" and not message.get("more_body"):
                await send({**message, "more_body": True})  # whole by its Content-Length, so the client can read it
                with suppress(TimeoutError):
                    async with asyncio.timeout(_DISCARD_FOR_S):
                        while is_unread:
                            await asyncio.wait_for(receive_and_note(), _LONGEST_SILENCE_S)
                message = {"type": "http.response.body"}
            await send(message)

        await self._app(scope, receive_and_note, send_and_discard)


class BrowserHeaders:
    """Adds the headers that a route has not set itself."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.setdefault("X-Content-Type-Options", "nosniff")
                headers.setdefault("X-Frame-Options", "SAMEORIGIN")
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        await self._app(scope, receive, send_with_headers)
