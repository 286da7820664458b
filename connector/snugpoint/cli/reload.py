"""`snugpoint reload`"""

import uuid
from contextlib import closing

from snugpoint.cli.terminal import ConfigArgument
from snugpoint.cli.waiting import service_is_alive, wait_for
from snugpoint.config.load import load_config
from snugpoint.errors import ConfigError, InputError
from snugpoint.store.database import connect, store_errors
from snugpoint.store.status import note, put_note

_WAIT_S = 70.0  # longer than a worker has to start


def reload(config_path: ConfigArgument) -> None:
    """Have the running service read its config again, without dropping a link."""
    data_dir = load_config(config_path).tables.service.data_dir
    request = uuid.uuid4().hex
    with store_errors(data_dir), closing(connect(data_dir)) as database:
        if not service_is_alive(database):
            raise InputError(f"no service is running on {data_dir}")
        put_note(database, "reload", request)
        if not wait_for(lambda: (note(database, "reloaded") or {}).get("request") == request, _WAIT_S):
            raise InputError("the service has not answered; see its log")
        if problem := note(database, "reloaded")["problem"]:
            raise ConfigError(f"{problem}\nthe service keeps its old config")
    print("Reloaded.")
