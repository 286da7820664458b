import datetime
import ipaddress

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from playwright.sync_api import sync_playwright

from tests.support import require
from tests.web.support import Line, Server


@pytest.fixture(scope="session")
def _line(tmp_path_factory):
    line = Line(tmp_path_factory.mktemp("web"))
    yield line
    line.close()


@pytest.fixture
def line(_line):
    """An empty store, with a live heartbeat."""
    _line.clear()
    return _line


@pytest.fixture(scope="session")
def server(_line):
    with Server(_line.folder, 'allowed_hosts = ["Line-4.example"]') as server:
        yield server


@pytest.fixture(scope="session")
def private_server(_line):
    """Guarded as it would be on another address than loopback."""
    with Server(_line.folder, "token_to_read = true") as server:
        yield server


@pytest.fixture(scope="session")
def tokenless_server(_line):
    with Server(_line.folder, token="") as server:
        yield server


@pytest.fixture
def make_certificate(tmp_path):
    def make(name, passphrase=None):
        key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
        subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        day = datetime.timedelta(days=1)
        builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, now - day, now + day)
        address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
        certificate = builder.add_extension(address, critical=False).sign(key, hashes.SHA256())
        lock = serialization.BestAvailableEncryption(passphrase) if passphrase else serialization.NoEncryption()
        pem, paths = serialization.Encoding.PEM, (tmp_path / f"{name}.crt", tmp_path / f"{name}.key")
        paths[0].write_bytes(certificate.public_bytes(pem))
        paths[1].write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, lock))
        return paths

    return make


@pytest.fixture(scope="module")
def browser():
    """By module, because playwright keeps an event loop running in this thread."""
    chromium = require("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """Fails the test on a script error, a breach of the content policy, a dialog or a request to another host."""
    context = browser.new_context(timezone_id="Europe/Berlin", viewport={"width": 1280, "height": 800})
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda asked: asked.url.startswith("http://127.0.0.1:") or faults.append(asked.url))
    yield page
    context.close()
    assert not faults
