"""What an operator can set, each through the environment variable `TWINCRANE_<NAME>`."""

import os
import re
from dataclasses import fields
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    Field,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    ValidationInfo,
    create_model,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.model.limits import Limits

PREFIX = "TWINCRANE_"
BLOCK_NAME = "[A-Za-z0-9][A-Za-z0-9._-]{0,63}"


class SetupError(Exception):
    """The service cannot start as it is set up; the message says what to change."""


class Key(NamedTuple):
    """An API key. With `blocks`, it opens only the routes of the live blocks of these names."""

    secret: SecretStr
    may_write: bool = True
    blocks: frozenset[str] | None = None


class _FromEnvironment(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False)


_limit_fields: dict[str, Any] = {limit.name: (limit.type, Field(limit.default, gt=0)) for limit in fields(Limits)}
_LimitSettings = create_model("LimitSettings", __base__=_FromEnvironment, **_limit_fields)


class Settings(_FromEnvironment):
    """The settings of one process; docs/deployment.md describes each."""

    database_url: SecretStr = SecretStr("sqlite:///twincrane.db")
    database_timeout_s: PositiveFloat = 5
    database_wait_s: float = Field(60, ge=0)

    api_keys: Annotated[list[SecretStr], NoDecode] = Field(default_factory=list)
    read_only_keys: Annotated[list[SecretStr], NoDecode] = Field(default_factory=list)
    block_keys: Annotated[list[SecretStr], NoDecode] = Field(default_factory=list)
    allow_no_keys: bool = False
    allowed_hosts: Annotated[list[str], NoDecode] = Field(default_factory=list)

    root_path: str = ""
    keep_alive_s: PositiveInt = 620

    max_queued_jobs: PositiveInt = 10_000
    max_blocks: PositiveInt = 200
    max_simulated_hours: PositiveFloat = 1_000
    max_wait_s: PositiveFloat = 300
    helper_processes: PositiveInt = 2

    threads: PositiveInt | None = None
    worker_nice: int = Field(5, ge=0, le=19)
    lease_s: float = Field(10, ge=1)
    max_attempts: PositiveInt = 3
    drain_s: float = Field(5, ge=0)
    retention_days: float | None = Field(None, gt=0, le=36_500)
    event_retention_days: float = Field(7, gt=0, le=36_500)

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @field_validator("api_keys", "read_only_keys", "block_keys", "allowed_hosts", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        # A value such as "," must not silently turn the keys off.
        if not (entries := [entry.strip() for entry in value.split(",") if entry.strip()]):
            raise ValueError("it is set, but lists nothing")
        return entries

    @field_validator("read_only_keys", "block_keys")
    @classmethod
    def _with_names(cls, entries: list[SecretStr], info: ValidationInfo) -> list[SecretStr]:
        names = f"(:{BLOCK_NAME}(\\+{BLOCK_NAME})*)" + "?" * (info.field_name == "read_only_keys")
        if not all(re.fullmatch(f"[^:]+{names}", entry.get_secret_value()) for entry in entries):
            raise ValueError("a key's blocks follow it after a colon, with a plus between them, as in KEY:A1+A2")
        return entries

    @field_validator("root_path")
    @classmethod
    def _as_prefix(cls, value: str) -> str:
        steps = [step for step in value.split("/") if step]
        if not all(re.fullmatch(r"[\w.~-]+", step, re.ASCII) and step.strip(".") for step in steps):
            raise ValueError("it must be a path such as /yard/block-7, of letters, digits and . _ ~ -")
        return "".join(f"/{step}" for step in steps)

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: str) -> str:
        return value.lower()

    @cached_property
    def keys(self) -> list[Key]:
        """Every API key, with what it allows."""
        keys = [Key(secret) for secret in self.api_keys]
        for entries, may_write in (self.block_keys, True), (self.read_only_keys, False):
            for secret, _, names in (entry.get_secret_value().partition(":") for entry in entries):
                keys.append(Key(SecretStr(secret), may_write, frozenset(names.split("+")) if names else None))
        return keys

    @cached_property
    def limits(self) -> Limits:
        """The limits on a request."""
        return Limits(**_LimitSettings().model_dump())

    @property
    def heartbeat_s(self) -> float:
        """How often a worker says that it lives."""
        return self.lease_s / 5


def load_settings() -> Settings:
    """Reads the environment. Errors name the variable but never its value, which may be a secret."""
    try:
        settings = Settings()
        _ = settings.limits
    except ValidationError as error:
        lines = (f"{PREFIX}{str(fault['loc'][0]).upper()}: {fault['msg']}" for fault in error.errors())
        raise SetupError("\n".join(lines)) from None
    return settings


def unknown_variables() -> list[str]:
    """Variables with our prefix that set nothing: most likely misspelt."""
    known = {*Settings.model_fields, *_limit_fields, "cache_dir"}
    return sorted(name for name in os.environ if name.startswith(PREFIX) and name[len(PREFIX) :].lower() not in known)
