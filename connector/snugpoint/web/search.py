"""Finds tightenings and events, a page at a time, for the pages and the API alike."""

from typing import Annotated, Any, get_args

from pydantic import Field

from snugpoint.analysis.check import Verdict
from snugpoint.errors import InputError
from snugpoint.store.events import EventKind
from snugpoint.store.overview import event_page, joint_names, station_names
from snugpoint.store.records import Filter, records
from snugpoint.store.spans import LARGEST_ID
from snugpoint.store.times import parse_time
from snugpoint.web.rendering import page
from snugpoint.web.visit import Parameters, Visit

RecordId = Annotated[int, Field(ge=0, le=LARGEST_ID)]
PageSize = Annotated[int, Field(ge=1, le=500)]
Page = tuple[list[dict[str, Any]], str | None]
"""The rows, and the address of the next page if there is one."""


class Sample(Parameters):
    controller: str | None = None
    joint: str | None = None
    since: str | None = None
    until: str | None = None

    def filter(self, **more: Any) -> Filter:
        since, until = _time("since", self.since), _time("until", self.until)
        return Filter(controller=self.controller, since=since, until=until, **{"joint": self.joint, **more})


class Search(Sample):
    part_id: str | None = None
    verdict: Verdict | None = None
    before: RecordId | None = None
    after: RecordId | None = None
    limit: PageSize = 50


class EventSearch(Parameters):
    controller: str | None = None
    kind: EventKind | None = None
    before: RecordId | None = None
    limit: PageSize = 50


def find_tightenings(visit: Visit) -> Page:
    """Newest first, but oldest first with `after`, so that a client can follow the store."""
    wanted = visit.parameters(Search)
    part_id = wanted.part_id and wanted.part_id.strip()
    where = wanted.filter(part_id=part_id, verdict=wanted.verdict, before=wanted.before, after=wanted.after)
    found = list(records(visit.database, where, newest_first=wanted.after is None, limit=wanted.limit + 1))
    return _page(visit, found, wanted.limit, "before" if wanted.after is None else "after")


def find_events(visit: Visit) -> Page:
    wanted = visit.parameters(EventSearch)
    found = event_page(visit.database, wanted.controller, wanted.kind, wanted.before, wanted.limit + 1)
    return _page(visit, found, wanted.limit, "before")


def search_page(visit: Visit) -> str:
    found, following = find_tightenings(visit)
    choices = {"stations": station_names(visit.database), "joints": joint_names(visit.database)}
    return page(visit, "search", wanted=visit.parameters(Search), found=found, following=following, **choices)


def events_page(visit: Visit) -> str:
    found, following = find_events(visit)
    choices = {"stations": station_names(visit.database), "kinds": get_args(EventKind)}
    return page(visit, "events", wanted=visit.parameters(EventSearch), found=found, following=following, **choices)


def _page(visit: Visit, found: list[dict[str, Any]], limit: int, cursor: str) -> Page:
    return found[:limit], visit.link(**{cursor: found[limit - 1]["id"]}) if len(found) > limit else None


def _time(name: str, text: str | None) -> float | None:
    try:
        return None if text is None else parse_time(text, end=name == "until")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
