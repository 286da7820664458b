"""Writes each record to PostgreSQL, where any number of services share one table."""

import json
import os
import re
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from snugpoint import ConfigPath, Output, Record, Settings, hookimpl

_PASSWORD = "SNUGPOINT_POSTGRES_PASSWORD"
_SET_UP_LOCK = 0x536E7567  # "Snug"
_MIGRATIONS = (
    """
    CREATE TABLE snugpoint_format (version integer NOT NULL);
    INSERT INTO snugpoint_format VALUES (0);
    CREATE TABLE snugpoint_tightenings (
        uid uuid PRIMARY KEY,
        service text NOT NULL,
        id bigint NOT NULL,
        received_at timestamptz NOT NULL,
        controller text NOT NULL,
        tightening_id bigint,
        kind text NOT NULL,
        joint text,
        part_id text NOT NULL,
        verdict text,
        reason text NOT NULL,
        record jsonb NOT NULL
    );
    CREATE INDEX ON snugpoint_tightenings (part_id);
    CREATE INDEX ON snugpoint_tightenings (received_at);
    CREATE INDEX ON snugpoint_tightenings (controller, received_at);
    """,
)
"""Entry n takes the tables from version n to n + 1. A released entry never changes."""
# With no conflict target named, the right to insert is enough.
_INSERT = """
    INSERT INTO snugpoint_tightenings
        (uid, service, id, received_at, controller, tightening_id, kind, joint, part_id, verdict, reason, record)
    SELECT (r->>'uid')::uuid, r->>'service', (r->>'id')::bigint, (r->>'received_at')::timestamptz, r->>'controller',
        (r->>'tightening_id')::bigint, r->>'kind', r->>'joint', r->>'part_id', r->>'verdict', r->>'reason', r
    FROM jsonb_array_elements(%s::jsonb) AS r
    ON CONFLICT DO NOTHING
"""
# An escaped backslash is matched too, so that a "u0000" after it is left alone.
_NUL = re.compile(r"\\(?:(\\)|u0000)")


class PostgresSettings(Settings):
    host: str = Field(min_length=1)
    """The server's name or address."""
    port: int = Field(5432, ge=1, le=65535)
    """The server's port."""
    database: str = Field(min_length=1)
    """It must exist, with the encoding UTF8."""
    user: str = Field(min_length=1)
    """The role to log in as."""
    sslmode: Literal["disable", "prefer", "require", "verify-ca", "verify-full"] = "prefer"
    """As in libpq. Only verify-full proves who the server is."""
    ca_file: ConfigPath | None = None
    """The certificates to trust, as PEM."""
    timeout_s: float = Field(10.0, ge=2, le=50)
    """The longest wait for a connection or a statement."""

    @model_validator(mode="before")
    @classmethod
    def _can_run(cls, given: Any) -> Any:
        if find_spec("psycopg") is None:
            raise ValueError("psycopg is not installed; install snugpoint with its extra: snugpoint[postgres]")
        if isinstance(given, dict) and "password" in given:
            raise ValueError(f"the password stays out of the config; set {_PASSWORD} in the environment")
        return given

    @model_validator(mode="after")
    def _certificates_are_used(self) -> Self:
        if self.ca_file and not self.sslmode.startswith("verify"):
            raise ValueError('ca_file is given but the server is not verified; add sslmode = "verify-full"')
        if self.ca_file and not self.ca_file.is_file():
            raise ValueError(f"ca_file {self.ca_file} is not a file")
        return self


class PostgresSink:
    def __init__(self, service: str, settings: PostgresSettings) -> None:
        import psycopg

        timeout_ms = round(settings.timeout_s * 1000)
        self._service = service
        self._connection = psycopg.connect(
            host=settings.host,
            port=settings.port,
            dbname=settings.database,
            user=settings.user,
            password=os.environ.get(_PASSWORD),
            sslmode=settings.sslmode,
            sslrootcert=str(settings.ca_file) if settings.ca_file else None,
            application_name="snugpoint",
            client_encoding="UTF8",
            connect_timeout=round(settings.timeout_s),
            # A pulled cable is otherwise noticed only after hours.
            tcp_user_timeout=timeout_ms,
            keepalives_idle=10,
            keepalives_interval=5,
            autocommit=True,
        )
        try:
            self._connection.execute(f"SET statement_timeout = {timeout_ms}")
            self._set_up()
        except BaseException:
            self.close()
            raise

    def send(self, records: Sequence[Record]) -> None:
        text = json.dumps([{"service": self._service, **record} for record in records], ensure_ascii=False)
        # PostgreSQL refuses NULs and lone surrogates, and one would stop the feed for good.
        text = _NUL.sub(lambda found: found[0] if found[1] else "\ufffd", text).encode(errors="replace").decode()
        self._connection.execute(_INSERT, [text])

    def close(self) -> None:
        self._connection.close()

    def _set_up(self) -> None:
        encoding = self._connection.info.parameter_status("server_encoding")
        if encoding != "UTF8":  # one foreign character would stop the feed for good
            raise ValueError(f"the database's encoding is {encoding}; create it with ENCODING 'UTF8'")
        with self._connection.transaction():
            # Services that start together take turns, and each sees what the one before it made.
            self._connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            self._connection.execute("SELECT pg_advisory_xact_lock(%s)", [_SET_UP_LOCK])
            version = 0
            if self._one("SELECT to_regclass('snugpoint_format')"):
                version = self._one("SELECT max(version) FROM snugpoint_format") or 0
            if version > len(_MIGRATIONS):
                raise ValueError(f"the tables have format {version}, newer than this snugpoint's; upgrade it")
            for number, script in enumerate(_MIGRATIONS[version:], version + 1):
                self._connection.execute(f"{script} UPDATE snugpoint_format SET version = {number}")

    def _one(self, query: str) -> Any:
        return self._connection.execute(query).fetchall()[0][0]


@hookimpl
def snugpoint_outputs() -> list[Output]:
    return [Output("postgres", PostgresSink, settings=PostgresSettings)]
