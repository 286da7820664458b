"""The `[web]` table."""

from snugpoint.settings import Settings


class WebConfig(Settings):
    listen: str = "127.0.0.1:8545"
