"""`snugpoint replay`"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from sqlite3 import Connection
from typing import Annotated, Any

import typer

from snugpoint.cli import filters
from snugpoint.cli.parallel import ordered_map
from snugpoint.cli.progress import Progress
from snugpoint.cli.rejudging import RecordJudge, Rejudged
from snugpoint.cli.terminal import ConfigArgument, JsonFlag, complain, print_json, print_table
from snugpoint.config.load import Config, load_config
from snugpoint.errors import InputError
from snugpoint.store.records import Filter, record_ids
from snugpoint.store.spans import LARGEST_ID
from snugpoint.text import printable

_SCREENFUL = 50
_HEADINGS = (
    *("joint", "replayed", "rejected before", "rejected after", "newly rejected", "newly passed"),
    *("undecided after", "controller NOK", "without curve"),
)


@dataclass
class _Tally:
    """One joint's counts. A reject is any verdict but pass. Only `without_curve` counts those not replayed."""

    replayed: int = 0
    changed: int = 0
    rejected_before: int = 0
    rejected_after: int = 0
    newly_rejected: int = 0
    newly_passed: int = 0
    undecided_after: int = 0
    controller_nok: int = 0
    without_curve: int = 0

    def add(self, each: Rejudged) -> None:
        if each.after is None:
            self.without_curve += 1
            return
        self.replayed += 1
        self.changed += each.before != each.after
        self.rejected_before += each.before != "pass"
        self.rejected_after += each.after != "pass"
        self.newly_rejected += each.before == "pass" != each.after
        self.newly_passed += each.after == "pass" != each.before
        self.undecided_after += each.after == "undecided"
        self.controller_nok += each.controller_nok

    def percent(self, count: int) -> float | None:
        return 100 * count / self.replayed if self.replayed else None


def replay(
    config: ConfigArgument,
    controller: filters.ControllerFlag = None,
    part: filters.PartFlag = None,
    joint: filters.JointFlag = None,
    verdict: filters.VerdictFlag = None,
    since: filters.SinceFlag = None,
    until: filters.UntilFlag = None,
    last: Annotated[int | None, typer.Option(min=1, max=LARGEST_ID, metavar="N", help="Only the last N.")] = None,
    everything: Annotated[bool, typer.Option("--all", help=f"List every change, not the first {_SCREENFUL}.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Judge stored tightenings again under this config, and show what would change.

    It commands nothing and alters no record. The service may be running.
    """
    where = filters.record_filter(controller, part, joint, verdict, since, until)
    loaded = load_config(config)
    tallies: defaultdict[str | None, _Tally] = defaultdict(_Tally)
    controllers: set[str] = set()
    changes = 0
    with filters.opened_store(loaded) as database:
        for each, progress in _rejudged(loaded, database, where, last):
            tallies[each.joint].add(each)
            controllers.add(each.controller)
            changes += each.change is not None
            if each.change and as_json:
                print_json({"type": "change", **each.change})
            elif each.change and (everything or changes <= _SCREENFUL):
                progress.hide()
                print(_change_line(each.change))
    if not tallies:
        raise InputError(f"no judged tightenings match; `snugpoint history {config}` lists those that there are")
    if unlisted := sorted(controllers - {each.name for each in loaded.tables.controllers}):
        complain(f"not in the config, so judged as the joint on record: {', '.join(unlisted)}")
    if changes > _SCREENFUL and not (everything or as_json):
        complain(f"these are the first {_SCREENFUL} changes; --all lists every one")
    by_joint = sorted(tallies.items(), key=lambda item: item[0] or "")
    (_print_json_summary if as_json else _print_summary)(by_joint)


def _rejudged(
    config: Config, database: Connection, where: Filter, last: int | None
) -> Iterator[tuple[Rejudged, Progress]]:
    """Oldest first. Records that a running service adds meanwhile are left out."""
    total = newest = oldest = 0
    for oldest in record_ids(database, where, newest_first=True, limit=last or -1):
        total, newest = total + 1, newest or oldest
    ids = record_ids(database, replace(where, after=oldest - 1, before=newest + 1))
    with Progress(total, "records") as progress:
        for each in ordered_map(partial(RecordJudge, config), ids):
            if each:
                yield each, progress
            progress.advance()


def _change_line(change: dict[str, Any]) -> str:
    before, after = change["before"], change["after"]
    why = f"was {before['reason']}" if after["verdict"] == "pass" else after["reason"]
    place = ", ".join(filter(None, (change["controller"], after["joint"], change["part_id"])))
    return printable(f"record {change['id']} ({place}): {before['verdict']} -> {after['verdict']}: {why}")


def _print_json_summary(by_joint: list[tuple[str | None, _Tally]]) -> None:
    for joint, tally in by_joint:
        rates = {
            "rejected_before_percent": tally.percent(tally.rejected_before),
            "rejected_after_percent": tally.percent(tally.rejected_after),
        }
        print_json({"type": "joint", "joint": joint, **asdict(tally), **rates})


def _print_summary(by_joint: list[tuple[str | None, _Tally]]) -> None:
    changed, replayed = sum(tally.changed for _, tally in by_joint), sum(tally.replayed for _, tally in by_joint)
    print(f"{changed:,} of {replayed:,} verdicts would change\n")
    print_table(_HEADINGS, (_row(joint, tally) for joint, tally in by_joint))


def _row(joint: str | None, tally: _Tally) -> list[object]:
    rates = [
        f"{count} ({tally.percent(count):.2f} %)" if tally.replayed else "-"
        for count in (tally.rejected_before, tally.rejected_after)
    ]
    counts = (tally.newly_rejected, tally.newly_passed, tally.undecided_after, tally.controller_nok)
    return [joint or "(no joint)", tally.replayed, *rates, *counts, tally.without_curve]
