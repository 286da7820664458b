"""Who may read, and who may release.

Signing in gives a cookie that can only read. A release needs the token itself in a header, which no browser adds of
its own accord. So another site cannot borrow the right to release, and a screen on the wall does not hold it.
"""

import hmac
import re
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

from twisted.web.server import Request
from werkzeug.exceptions import Forbidden, Unauthorized

from snugpoint.config.web import WebConfig
from snugpoint.web.preflight import MAKE_TOKEN, read_token

_SIGNED_IN_S = 365 * 86400


class Access:
    """Each `check_` raises the HTTP error that refuses the request."""

    def __init__(self, web: WebConfig) -> None:
        self._web = web
        self._token = (read_token(web) or "").encode()
        self._cookie_name = f"snugpoint_{web.port}"  # cookies ignore ports, and a machine may run two services
        self._cookie = hmac.new(self._token, b"may read", "sha256").hexdigest()
        self._names = {"localhost", *web.allowed_hosts}
        if not web.address.is_loopback:
            self._names.add(socket.gethostname().lower())

    @property
    def release_is_off(self) -> str | None:
        """How to turn it on, where it is off."""
        if self._token:
            return None
        return (
            f"Release over HTTP is off, because no token is set. Set {self._web.token_env} or web.token_file to the"
            f" output of {MAKE_TOKEN} and restart the service, or use `snugpoint release` on its machine."
        )

    def check_source(self, request: Request) -> None:
        host = _header(request, "host").lower()
        if not self._is_own(host):
            raise Forbidden("this server does not answer to that host name; add the name to web.allowed_hosts")
        site, origin = _header(request, "sec-fetch-site"), _header(request, "origin").lower()
        if site:
            follows_link = request.method == b"GET" and _header(request, "sec-fetch-dest") == "document"
            foreign = site not in ("same-origin", "none") and not follows_link
        else:  # browsers send Sec-Fetch-* only over TLS and to loopback
            foreign = bool(origin) and origin not in (f"http://{host}", f"https://{host}")
        if foreign:
            raise Forbidden("requests from other sites are refused")

    def check_reader(self, request: Request) -> None:
        cookie = request.received_cookies.get(self._cookie_name.encode(), b"")
        if not self._web.reading_is_open and not hmac.compare_digest(cookie, self._cookie.encode()):
            self.check_token(request)

    def check_token(self, request: Request) -> None:
        if self.release_is_off:
            raise Forbidden(self.release_is_off)
        scheme, _, given = _header(request, "authorization").partition(" ")
        if scheme.lower() != "bearer":
            raise Unauthorized("this needs the token, in the header Authorization: Bearer TOKEN")
        if not hmac.compare_digest(given.strip().encode(), self._token):
            raise Unauthorized("that is not the token")

    def cookie(self) -> str:
        """The Set-Cookie header that signs a browser in, until the token changes."""
        secure = "; Secure" if self._web.tls_certificate else ""
        return f"{self._cookie_name}={self._cookie}; Path=/; Max-Age={_SIGNED_IN_S}; HttpOnly; SameSite=Lax{secure}"

    def _is_own(self, host: str) -> bool:
        """Whoever owns a name can point it at this machine, and a browser would then let their pages read ours."""
        if not re.fullmatch(r"[\w.:\[\]-]+", host, re.ASCII):
            return False
        try:
            name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
            return name in self._names or ip_address(name).is_loopback or not self._web.address.is_loopback
        except ValueError:
            return False


def _header(request: Request, name: str) -> str:
    return (request.getHeader(name.encode()) or b"").decode("latin-1")
