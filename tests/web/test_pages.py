"""The pages in Chromium."""

import json
import re
import time

from playwright.sync_api import expect

from snugpoint.result import Result
from snugpoint.store.cursors import put_cursor
from snugpoint.store.database import transaction
from snugpoint.store.entries import settle_command
from snugpoint.store.events import add_event
from snugpoint.store.locks import add_lock, finish_release, lock_of
from tests.outputs.support import NOON, provenance
from tests.web.support import MARKUP, TOKEN, Server, release

expect.set_options(timeout=20_000)
GREEN = "rgb(19, 108, 54)"


def test_from_the_link_to_a_release(line, server, page):
    line.station()
    line.judged()
    page.goto(f"{server.url}/#token={TOKEN}")
    expect(page.locator(".state")).to_contain_text("pass")
    assert page.url == f"{server.url}/"

    record = line.reject()
    page.get_by_text("See why, and release").click()
    expect(page.locator("h1")).to_contain_text(re.compile(r"fail clamp force [\d.]+ kN, below 42"))
    expect(page.locator(".legend")).to_contain_text("elastic origin")
    expect(page.locator(".legend")).to_contain_text("#1 pass")
    expect(page.locator(".against")).to_contain_text(re.compile(r"too low\s+limits: 42 to 58"))
    expect(page.locator("#commands")).to_contain_text("refused unknown MID")
    expect(page.get_by_label("Token")).to_be_hidden()
    release(page)
    expect(page.locator("#lock")).to_contain_text("stays locked until the controller accepts")
    finish_release(line.database, "station-10", record)
    expect(page.locator("#lock")).to_contain_text("The lock is lifted: released by Ana: bolt replaced")


def test_signing_in_reads_and_a_release_asks_for_the_token_again(line, private_server, page):
    page.goto(f"{private_server.url}/tightenings/{line.reject()}")
    for token in ("wrong", TOKEN):
        page.get_by_label("Token").fill(token)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("main")).to_contain_text("clamp force" if token == TOKEN else "that is not the token")
    release(page, "wrong")
    expect(page.locator("output")).to_contain_text("Not released: that is not the token")
    with page.expect_response("**/state"):
        pass
    expect(page.get_by_label("Reason")).to_have_value("bolt replaced")  # polling leaves the form alone
    release(page, TOKEN)
    expect(page.locator("#lock")).to_contain_text("stays locked until")
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0


def test_the_link_signs_in(line, private_server, page):
    line.station()
    page.goto(f"{private_server.url}/#token={TOKEN}")
    expect(page.locator(".tile")).to_contain_text("no results yet")


def test_a_newer_reject_takes_the_form_away(line, server, page):
    page.goto(f"{server.url}/tightenings/{line.reject()}#token={TOKEN}")
    page.route("**/api/release", lambda route: (line.reject(), route.continue_()))
    release(page)
    expect(page.locator("#lock")).to_contain_text("is locked by another tightening")
    assert not lock_of(line.database, "station-10").releasing


def test_a_lock_that_the_controller_refused_is_not_shown_as_holding(line, server):
    record = line.reject()
    assert b"may still run" not in server.get(f"/tightenings/{record}").body
    settle_command(line.database, record, 0, "refused", "busy", time.time())
    assert b"may still run" in server.get(f"/tightenings/{record}").body


def test_old_green_is_never_shown_as_live(line, page):
    line.station()
    line.record()
    state = page.locator(".state")
    with Server(line.folder) as server:
        page.goto(server.url)
        expect(state).to_have_css("background-color", GREEN)

        line.beat(at=time.time() - 60)
        expect(page.locator("#trouble")).to_contain_text("The service has been silent for 1 min")
        expect(state).to_contain_text("unknown")
        line.beat()
        expect(state).to_have_css("background-color", GREEN)

        server.stop()
        expect(page.locator("#lost")).to_contain_text("Not live")
        expect(state).not_to_have_css("background-color", GREEN)
        server.start()
        expect(page.locator("#lost")).to_be_hidden()
        expect(state).to_have_css("background-color", GREEN)


def test_500_stations_with_those_that_need_attention_first(line, server, page):
    with transaction(line.database):
        for number in range(500):
            line.station(f"st-{number:03}", "down" if number == 300 else "up", alarms=("no traces",) * (number == 400))
            line.record(controller=f"st-{number:03}", verdict="undecided" if number == 200 else "pass")
    line.reject("st-499")
    page.goto(server.url)
    names = page.locator(".tile h2")
    assert names.all_inner_texts()[:5] == ["st-499", "st-400", "st-300", "st-200", "st-000"]
    words = [text[2:] for text in page.locator(".state strong").all_inner_texts()[:5]]
    assert words == ["LOCKED", "ALARM", "NO LINK", "UNDECIDED", "PASS"]
    page.get_by_text("Show more").click()
    expect(names).to_have_count(192)
    page.get_by_role("link", name="4 need attention").click()
    expect(names).to_have_count(4)
    page.get_by_role("searchbox").fill("ST-4, st-2")
    page.keyboard.press("Enter")
    expect(names).to_have_text(["st-200", "st-400", "st-499"])


def test_search_in_the_browsers_own_time(line, server, page):
    for hour in range(3):
        line.record(received_at=NOON + 3600 * hour, part_id="VIN7", verdict="fail")
    line.record(received_at=NOON + 3600)
    page.goto(f"{server.url}/tightenings")
    page.get_by_label("Part identifier").fill("VIN7 ")
    page.get_by_label("Verdict").select_option("fail")
    page.get_by_label("From").fill("2026-03-01T13:30")
    page.get_by_label("Until").fill("2026-03-01T14:30")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("time")).to_have_text(["2026-03-01 14:00:00"])
    expect(page.get_by_label("From")).to_have_value("2026-03-01T13:30")


def test_overlays_and_a_group_meet_on_the_final_rise(line, server, page):
    for bolt, rundown in enumerate((500, 900, 1400), 1):
        record = line.judged(result={"batch_size": 3, "batch_counter": bolt}, rundown_deg=rundown)
    page.goto(f"{server.url}/tightenings/{record}")
    page.get_by_text("Overlay earlier passes").click()
    expect(page.locator(".legend")).to_contain_text("#1 pass")
    page.get_by_text("Compare its group of 3").click()
    expect(page.locator(".legendtext")).to_have_text([f"bolt {bolt} (#{bolt}) pass" for bolt in (1, 2, 3)])
    ends = page.evaluate("document.querySelector('.plot').data.map(trace => trace.x.at(-1))")
    assert max(ends) - min(ends) < 20


def test_trend(line, server, page):
    line.record(values={"clamp_force_kn": 48}, judged_by=provenance(low=40))
    for force in (50, 52, None, 50, 55):
        last = line.record(values={"rate_nm_per_deg": 1, "clamp_force_kn": force})
    line.record(values={"clamp_force_kn": 99}, joint="wheel")
    page.goto(f"{server.url}/trend")
    expect(page.locator("h1")).to_have_text("flange: clamp force")
    expect(page.locator("#cpk")).to_have_text("0.96")
    expect(page.locator("#ppk")).to_have_text("0.88")
    for said in ("The limits changed", "It leaves out 1", "Only 5 values"):
        expect(page.locator("main")).to_contain_text(said)
    page.locator(".scatterlayer .point").last.click(force=True)
    expect(page).to_have_url(f"{server.url}/tightenings/{last}")


def test_trends_of_odd_values(line, server):
    for flag in (True, False):
        line.record(values={"same": 1e20, "tiny": flag * 5e-324, "huge": 1e308, "flag": flag, "word": "x", "zero": 0})
    for value in ("same", "tiny", "huge", "flag", "word", "zero", "absent"):
        assert server.get(f"/trend?value=m_alpha.{value}").status == 200, value


def test_records_with_little_in_them(line, server):
    line.station()
    for fields in (
        {"result": None, "verdict": "undecided"},
        {"kind": "loosening", "verdict": None, "result": Result()},
    ):
        record = line.record(**fields, checks_json="{}", provenance=None, joint=None)
        for path in ("/", "/trend", "/tightenings", f"/tightenings/{record}", f"/tightenings/{record}/group"):
            assert server.get(path).status == 200, path


def test_text_stays_text(line, server, page):
    marks = [{"kind": "point", "label": f"<a href='/x'>y</a>{MARKUP}", "angle_deg": 1100, "torque_nm": 9}]
    checks = {"m_alpha": {"verdict": "fail", "reason": MARKUP, "values": {MARKUP: 1, "word": MARKUP}, "marks": marks}}
    line.station(MARKUP, "down", detail=MARKUP, alarms=(f"\u202e{MARKUP}",))
    fields = {"reason": MARKUP, "joint": MARKUP, "result": {"part_id": MARKUP}, "checks_json": json.dumps(checks)}
    record = line.judged(controller=MARKUP, **fields)
    add_lock(line.database, MARKUP, ["lock"], record, MARKUP, time.time())
    add_event(line.database, time.time(), MARKUP, "gap", MARKUP)
    put_cursor(line.database, "mqtt", 0, MARKUP, time.time())
    line.beat(outputs=["mqtt"])
    for path in ("", "tightenings", f"tightenings/{record}", f"tightenings/{record}/group", "trend", "events"):
        page.goto(f"{server.url}/{path}")
        expect(page.locator("main")).to_contain_text(MARKUP)
        assert page.locator("img, .plot svg a").count() == 0, path
        assert "\u202e" not in page.content()
