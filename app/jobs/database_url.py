"""Reads `TWINCRANE_DATABASE_URL`. No message here quotes it, since any part of a malformed one may be a password."""

import re

import sqlalchemy as sa
from psycopg.pq import Conninfo

from app.settings import SetupError

_FORMS = "must be sqlite:///FILE or postgresql://USER:PASSWORD@HOST/DATABASE."
_ESCAPE = "has more than one way to be read. In a password or an option, write @ as %40, ? as %3F and & as %26."
_HOST_LIST = re.compile(r"(?P<start>[^/]*//(?:[^/]*@)?)(?P<hosts>[^/?@]*,[^/?@]*)(?P<end>[/?].*|)")
_HOST_AND_PORT = re.compile(r"\[?(?P<host>.*?)\]?(?::(?P<port>\d+))?")
# With a port and no user, SQLAlchemy takes everything up to an @ in the options for the password.
_OPTIONS_AS_PASSWORD = re.compile(r"[^/]*//[^/@]*:\d+/[^@]*\?[^@]*=[^@]*@")
# An @ after the one that ends the password, unless it is in the value of an option.
_SECOND_AT_SIGN = re.compile(r"[^/]*//[^:/]*:[^@]*@(?:[^?]*|.*[?&][^=]*)@")


def parse_database_url(text: str) -> sa.URL:
    """The URL as SQLAlchemy needs it. Raises `SetupError`."""
    listed = _HOST_LIST.fullmatch(text) if text.startswith("postgres") else None
    try:
        url = sa.make_url(listed["start"] + listed["end"] if listed else text)
    except (sa.exc.ArgumentError, ValueError):
        raise _refusal(_ESCAPE if text.count("@") > 1 else _FORMS) from None
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    if url.get_backend_name() not in ("postgres", "postgresql"):
        raise _refusal(_FORMS)
    if _OPTIONS_AS_PASSWORD.match(text) or _SECOND_AT_SIGN.match(text):
        raise _refusal(_ESCAPE)
    url = url.set(drivername="postgresql+psycopg").difference_update_query(["prepare_threshold"])  # it is always off
    known = {option.keyword.decode() for option in Conninfo.get_defaults()}
    if not known.issuperset(url.query):
        raise _refusal("has an option after `?` that libpq does not know, or it " + _ESCAPE)
    return _with_hosts(url, listed["hosts"]) if listed else url


def _with_hosts(url: sa.URL, hosts: str) -> sa.URL:
    """SQLAlchemy takes several hosts only as options. A standby among them is of no use, so it is passed over."""
    addresses = [match for address in hosts.split(",") if (match := _HOST_AND_PORT.fullmatch(address))]
    options = {
        "host": ",".join(address["host"] for address in addresses),
        "port": ",".join(address["port"] or "5432" for address in addresses),
        "target_session_attrs": "read-write",
    }
    return url.set(query=options | dict(url.query))


def _refusal(complaint: str) -> SetupError:
    return SetupError(f"TWINCRANE_DATABASE_URL {complaint}")
