"""Who may use the routes that touch data: holders of a key or, without keys, anything but a foreign web page."""

import hashlib
import hmac
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import SecretStr

from app.api.problems import Refusal
from app.api.service import CurrentService
from app.settings import Key, Settings

_bearer = HTTPBearer(auto_error=False, description="An API key. Not needed while none is set.")


async def _keys_of_caller(
    request: Request,
    service: CurrentService,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> list[Key]:
    """The caller's key, once for each place in which the settings list it."""
    if not service.settings.keys:
        _require_own_host(request, service.settings)
        _require_own_origin(request)
        return [Key(SecretStr(""))]
    if credentials is None:
        raise Refusal(401, "Send an API key as `Authorization: Bearer KEY`.", {"WWW-Authenticate": "Bearer"})
    # Digests hide the keys' lengths, and every key is compared, so the time taken tells nothing.
    offered = hashlib.sha256(credentials.credentials.encode("latin-1")).digest()
    known = ((key, hashlib.sha256(key.secret.get_secret_value().encode()).digest()) for key in service.settings.keys)
    if not (keys := [key for key, digest in known if hmac.compare_digest(offered, digest)]):
        raise Refusal(401, "The API key is not known.", {"WWW-Authenticate": 'Bearer error="invalid_token"'})
    return keys


CallerKeys = Annotated[list[Key], Depends(_keys_of_caller)]


async def require_access(request: Request, keys: CallerKeys) -> None:
    """Refuses a caller who may not use the route. Only the routes of one live block have a `name` in their path."""
    if not (fitting := keys_for(keys, request.path_params.get("name"))):
        raise Refusal(403, "This API key opens only the routes of the live blocks that are named with it.")
    if request.method != "GET" and not any(key.may_write for key in fitting):
        raise Refusal(403, "This API key may only read.")


def keys_for(keys: list[Key], block_name: str | None) -> list[Key]:
    """Those that open this block or, without a name, the routes that belong to no block."""
    return [key for key in keys if key.blocks is None or block_name in key.blocks]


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
