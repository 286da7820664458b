"""The HTTP server's bounds, its TLS, and the headers on every reply."""

# Twisted's HTTP classes have few annotations.
# mypy: allow-untyped-calls

from typing import Any
from urllib.parse import unquote_to_bytes

from OpenSSL import SSL
from twisted.internet.interfaces import IAddress
from twisted.internet.ssl import ContextFactory
from twisted.protocols.policies import WrappingFactory
from twisted.protocols.tls import TLSMemoryBIOFactory
from twisted.web.server import Request, Site

from snugpoint.config.web import WebConfig

_MOST_BODY_BYTES = 16_384
_MOST_CONNECTIONS = 400  # select() on Windows takes 512
_IDLE_S = 30
# Plotly makes empty style elements and fills them through the CSS object model. This is the hash of nothing.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_HEADERS = {
    "Content-Security-Policy": (
        f"default-src 'none'; script-src 'self'; style-src 'self' {_EMPTY_STYLE}; img-src 'self' data: blob:;"
        " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def listener(resource: Any, web: WebConfig) -> WrappingFactory:
    site: Any = _QuietSite(resource, requestFactory=_BoundedRequest, timeout=_IDLE_S)
    tls: Any = web.tls_certificate and _Tls(web)
    return _Crowd(TLSMemoryBIOFactory(tls, False, site) if tls else site)


class _QuietSite(Site):
    def log(self, request: Any) -> None:
        """Every open page asks once a second, which would drown the service's log."""


class _BoundedRequest(Request):
    """Twisted would write a body of any size to disk before a route is asked."""

    _body_bytes = 0

    def gotLength(self, length: int | None) -> None:
        super().gotLength(0)  # a buffer in memory
        if length is not None and length > _MOST_BODY_BYTES:
            self._count(length)

    def handleContentChunk(self, data: bytes) -> None:
        if self._count(len(data)):
            super().handleContentChunk(data)

    def requestReceived(self, command: bytes, path: bytes, version: bytes) -> None:
        if self._body_bytes <= _MOST_BODY_BYTES:
            super().requestReceived(command, path, version)

    def process(self) -> None:
        for name, value in _HEADERS.items():
            self.setHeader(name, value)
        try:
            unquote_to_bytes(self.path).decode()
            (self.getHeader(b"host") or b"").decode("ascii")
        except UnicodeDecodeError:  # klein would log a traceback for each
            self.setResponseCode(400)
            self.finish()
        else:
            super().process()

    def _count(self, more_bytes: int) -> bool:
        """Whether the body is still within bounds. Refuses the request when it first is not."""
        before, self._body_bytes = self._body_bytes, self._body_bytes + more_bytes
        if before <= _MOST_BODY_BYTES < self._body_bytes:
            self.channel.write(b"HTTP/1.1 413 Content Too Large\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
            self.channel.loseConnection()
        return self._body_bytes <= _MOST_BODY_BYTES


class _Crowd(WrappingFactory):
    def buildProtocol(self, addr: IAddress | None) -> Any:
        return super().buildProtocol(addr) if len(self.protocols) < _MOST_CONNECTIONS else None


class _Tls(ContextFactory):
    def __init__(self, web: WebConfig) -> None:
        self._web = web

    def getContext(self) -> SSL.Context:
        context = SSL.Context(SSL.TLS_SERVER_METHOD)
        context.set_min_proto_version(SSL.TLS1_2_VERSION)
        context.set_cipher_list(b"ECDHE+AESGCM:ECDHE+CHACHA20")
        context.use_certificate_chain_file(str(self._web.tls_certificate))
        context.use_privatekey_file(str(self._web.tls_key or self._web.tls_certificate))
        return context
