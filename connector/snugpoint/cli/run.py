"""`snugpoint run`"""

from twisted.internet import reactor

from snugpoint.cli.terminal import ConfigArgument
from snugpoint.config.load import load_config
from snugpoint.config.mistakes import mistake
from snugpoint.line.hosting import host
from snugpoint.logs import configure_logs, log_twisted_failures


def run(config_path: ConfigArgument) -> None:
    """Run the service until Ctrl-C or SIGTERM."""
    config = load_config(config_path)
    if not config.tables.controllers:
        raise mistake(config_path, ["controllers"], "missing; add a [[controllers]] table")
    configure_logs(config.tables.service.log_format, config.tables.service.log_level)
    log_twisted_failures()
    host(reactor, config)
