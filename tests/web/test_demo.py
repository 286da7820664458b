"""A newcomer's first minute, with the real simulator, service and browser."""

import re
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.outputs.support import wait_until
from tests.support import free_port
from tests.web.support import listens, release

SOON = {"timeout": 60_000}


@pytest.fixture
def demo_link():
    command = [sys.executable, "-m", "snugpoint", "demo", "--port", str(free_port())]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            yield next(found[0] for said in demo.stdout if (found := re.search(r"http://\S+", said)))
        finally:
            demo.terminate()


def test_see_a_reject_open_its_curve_and_release_the_tool(page, demo_link):
    wait_until(lambda: listens(urlsplit(demo_link).port))
    page.goto(demo_link)
    state = page.locator(".state")
    # The demo lifts its first lock itself, and leaves the second to the viewer.
    expect(state).to_contain_text(re.compile(r"locked.*yielded at", re.DOTALL), **SOON)
    state.click()
    expect(page.locator(".subline")).to_contain_text("the controller said OK")
    expect(page.locator(".legend")).to_contain_text("yield", **SOON)
    expect(page.locator("#commands")).to_contain_text(re.compile(r"lock\s+0042\s+✓ accepted"), **SOON)

    release(page)
    expect(page.locator("#lock")).to_contain_text("The lock is lifted: released by Ana: bolt replaced", **SOON)
    page.get_by_role("link", name="Line").click()
    expect(state).to_contain_text("pass", **SOON)
