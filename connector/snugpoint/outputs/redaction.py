"""An output's errors are logged and shown on the web pages, and a client library may quote its credentials."""

import os
import re

_HIDDEN = "***"
_SECRET_NAME = re.compile(r"PASSWORD|PASSWD|SECRET|TOKEN|_KEY$", re.IGNORECASE)
_IN_URL = re.compile(r"(?<=://)[^/\s]+(?=@)")
_ASSIGNED = re.compile(r"""(password|passwd|pwd|secret|token|api_?key)(\s*=\s*)('[^']*'|"[^"]*"|[^\s&;]+)""", re.I)
_SHORTEST = 4  # hiding every "1" would spoil the message, and give the value away


def without_secrets(text: str) -> str:
    secrets = [value for name, value in os.environ.items() if _SECRET_NAME.search(name) and len(value) >= _SHORTEST]
    for secret in sorted(secrets, key=len, reverse=True):
        text = text.replace(secret, _HIDDEN)
    return _ASSIGNED.sub(rf"\1\2{_HIDDEN}", _IN_URL.sub(_HIDDEN, text))
