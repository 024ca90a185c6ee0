"""Who may use the routes that touch data: holders of a key or, without keys, anything but a foreign web page."""

import hashlib
import hmac
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.api.problems import Refusal
from app.api.service import CurrentService
from app.settings import Settings

_bearer = HTTPBearer(auto_error=False, description="One of `TWINCRANE_API_KEYS`. Not needed while none is set.")


async def require_access(
    request: Request,
    service: CurrentService,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> None:
    """Refuses a caller who may not use the route."""
    if service.settings.api_keys:
        _require_key(credentials, service.settings)
    else:
        _require_own_host(request, service.settings)
        _require_own_origin(request)


def _require_key(credentials: HTTPAuthorizationCredentials | None, settings: Settings) -> None:
    if credentials is None:
        raise Refusal(401, "Send an API key as `Authorization: Bearer KEY`.", {"WWW-Authenticate": "Bearer"})
    # Digests hide the keys' lengths, and every key is compared, so the time taken tells nothing.
    offered = hashlib.sha256(credentials.credentials.encode("latin-1")).digest()
    known = (hashlib.sha256(key.get_secret_value().encode()).digest() for key in settings.api_keys)
    if not sum(hmac.compare_digest(offered, key) for key in known):
        raise Refusal(401, "The API key is not known.", {"WWW-Authenticate": 'Bearer error="invalid_token"'})


def _require_own_host(request: Request, settings: Settings) -> None:
    """A page can point its own DNS name at this machine (rebinding), but it cannot send another name as Host."""
    try:
        name = urlsplit(f"//{request.headers.get('host', 'localhost')}").hostname or ""
    except ValueError:
        name = ""
    if name not in ("localhost", *map(str.lower, settings.allowed_hosts)) and not _is_address(name):
        raise Refusal(
            403,
            "Without API keys the service answers only as `localhost` or by its IP address. "
            "Set TWINCRANE_API_KEYS, or add this host name to TWINCRANE_ALLOWED_HOSTS.",
        )


def _require_own_origin(request: Request) -> None:
    headers = request.headers
    if request.method == "GET" and headers.get("sec-fetch-dest") == "document":
        return  # a followed link: the page that held it cannot read the answer
    own_origins = (None, f"http://{headers.get('host')}", f"https://{headers.get('host')}")
    if headers.get("origin") not in own_origins or headers.get("sec-fetch-site") not in (None, "same-origin", "none"):
        raise Refusal(403, "Without API keys the service refuses calls made by web pages of another origin.")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
