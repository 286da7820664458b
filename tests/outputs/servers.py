"""A Mosquitto and a PostgreSQL of one's own, on loopback, to stop and start at will.

Each is a context manager that starts the server and afterwards removes it with its files.
"""

import getpass
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
import uuid
from pathlib import Path

from tests.support import free_port, require


class _Server:
    stop_signal = signal.SIGTERM

    def __init__(self):
        # Not under pytest's folder, which another user cannot enter.
        self.folder = Path(tempfile.mkdtemp(prefix="snugpoint-server-"))
        self.port = free_port()
        self.process = None
        self.run_as = {}

    def __enter__(self):
        try:
            self.prepare()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        log = self.folder / "log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command(), stdout=output, stderr=output, cwd=self.folder, **self.run_as
            )
        deadline = time.monotonic() + 60
        while not self.ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{type(self).__name__} did not start:\n{log.read_text()}")
            time.sleep(0.02)

    def stop(self):
        if self.process:
            self.process.send_signal(self.stop_signal)
            self.process.wait(60)
            self.process = None


class Mosquitto(_Server):
    """It keeps sessions over a restart. `options` are further lines of its config."""

    def __init__(self, *options, passwords=None):
        self.program = require("mosquitto")
        self.password_program = passwords and require("mosquitto_passwd")
        super().__init__()
        self.options, self.passwords = options, passwords

    @property
    def table(self):
        """For a service's config."""
        return f'[outputs.mqtt]\nhost = "127.0.0.1"\nport = {self.port}\n'

    def prepare(self):
        lines = [f"listener {self.port} 127.0.0.1", f"user {getpass.getuser()}", "max_queued_messages 0"]
        lines += ["persistence true", f"persistence_location {self.folder}{os.sep}", *self.options]
        if self.passwords:
            file = self.folder / "passwords"
            file.write_text("".join(f"{user}:{password}\n" for user, password in self.passwords.items()))
            subprocess.run([self.password_program, "-U", file], check=True, capture_output=True)
        lines.append(f"password_file {file}" if self.passwords else "allow_anonymous true")
        (self.folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")

    def command(self):
        return [self.program, "-c", self.folder / "mosquitto.conf"]

    def ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Postgres(_Server):
    """Its user is `snugpoint`, who needs `password` if one is given."""

    stop_signal = signal.SIGINT  # a fast shutdown, which does not wait for its clients

    def __init__(self, password=None):
        self.programs = Path(require("initdb")).resolve().parent
        super().__init__()
        self.password = password
        self.data = self.folder / "data"
        if os.name == "posix" and os.geteuid() == 0:  # it refuses to run as root
            self.run_as = {"user": "nobody"}
            shutil.chown(self.folder, "nobody")

    @property
    def table(self):
        """For a service's config."""
        return (
            f'[outputs.postgres]\nhost = "127.0.0.1"\nport = {self.port}\ndatabase = "postgres"\nuser = "snugpoint"\n'
        )

    def prepare(self):
        command = [self.programs / "initdb", self.data, "--username=snugpoint", "--encoding=UTF8", "--locale=C", "-N"]
        if self.password:
            (self.folder / "password").write_text(self.password)
            command += ["--auth=scram-sha-256", f"--pwfile={self.folder / 'password'}"]
        subprocess.run(command, check=True, capture_output=True, cwd=self.folder, **self.run_as)

    def command(self):
        options = [f"--port={self.port}", "--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off"]
        return [self.programs / "postgres", "-D", self.data, *options]

    def ready(self):
        import psycopg

        try:
            self.query("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True

    def connect(self, database="postgres"):
        import psycopg

        address = f"host=127.0.0.1 port={self.port} user=snugpoint dbname={database}"
        return psycopg.connect(address, password=self.password, autocommit=True, connect_timeout=10)

    def query(self, sql, database="postgres"):
        with self.connect(database) as connection:
            answer = connection.execute(sql)
            return answer.fetchall() if answer.description else None

    def column(self, name):
        """Of all tightenings that have come, by service and id."""
        if self.query("SELECT to_regclass('snugpoint_tightenings')") == [(None,)]:
            return []
        return [row[0] for row in self.query(f"SELECT {name} FROM snugpoint_tightenings ORDER BY service, id")]


class Subscriber:
    """Gathers all that a broker publishes. Its session outlasts the broker's restart, so it misses nothing."""

    def __init__(self, broker):
        from paho.mqtt.client import CallbackAPIVersion, Client

        self.messages = []
        subscribed = threading.Event()
        self._client = Client(CallbackAPIVersion.VERSION2, uuid.uuid4().hex, clean_session=False)
        self._client.on_message = lambda _client, _data, message: self.messages.append(message)
        self._client.on_subscribe = lambda *_: subscribed.set()
        self._client.reconnect_delay_set(1, 1)
        self._client.connect("127.0.0.1", broker.port)
        self._client.subscribe("#", qos=1)
        self._client.loop_start()
        assert subscribed.wait(30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def records(self):
        """In the order of their first arrival, as repeats are allowed."""
        found = (json.loads(message.payload) for message in self.messages[:] if "/tightenings/" in message.topic)
        return list({record["uid"]: record for record in found}.values())

    def statuses(self):
        return {message.topic: message.payload.decode() for message in self.messages[:] if "/status" in message.topic}
