"""Judges stored tightenings again, by the service's own rules."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from snugpoint.analysis.check import Peer, Value
from snugpoint.analysis.judge import Judgement
from snugpoint.analysis.rules import TOO_LATE, judge_reported
from snugpoint.config.load import Config
from snugpoint.config.plans import load_plugins, plans
from snugpoint.result import Result
from snugpoint.store import curves
from snugpoint.store.database import connect
from snugpoint.store.records import Filter, record, records

_NAMED_BY = ("id", "uid", "received_at", "controller", "tightening_id", "spindle", "part_id")
_PEERS_KEPT = 4096


@dataclass(frozen=True)
class Rejudged:
    """Small unless the verdict changes, because most do not and each crosses between processes."""

    joint: str | None
    """Under the new config."""
    controller: str
    controller_nok: bool
    before: str
    after: str | None
    """None where there is no curve to judge."""
    change: dict[str, Any] | None = None


class RecordJudge:
    """Call it with a record's id. The answer is None for what the service does not judge, or has since removed."""

    def __init__(self, config: Config) -> None:
        self._plans = plans(config, load_plugins(config))
        self._controllers = {controller.name: controller for controller in config.tables.controllers}
        self._database = connect(config.tables.service.data_dir)
        self._database.execute("PRAGMA query_only = ON")
        self._peer_values: dict[tuple[str, str, Result | None], dict[str, dict[str, Value]]] = {}

    def __call__(self, record_id: int) -> Rejudged | None:
        stored = record(self._database, record_id)
        if stored is None or stored["verdict"] is None:
            return None
        result = Result(**stored["result"]) if stored["result"] else None
        joint = self._joint(stored, result)
        kept = Rejudged(joint, stored["controller"], bool(result and result.ok is False), stored["verdict"], None)
        curve = curves.curve(self._database, record_id)
        if curve is None or result is None or _came_too_late(stored):
            return kept
        peers = partial(self._peers, stored, result, joint)
        judgement = judge_reported(curve, self._plans.get(joint or ""), result, peers=peers)
        change = None if judgement["verdict"] == stored["verdict"] else _change(stored, joint, judgement)
        return replace(kept, after=judgement["verdict"], change=change)

    def _joint(self, stored: dict[str, Any], result: Result | None) -> str | None:
        """Records outlive their controller's table, and then keep the joint that they had."""
        controller = self._controllers.get(stored["controller"])
        return controller.joint_for(result.program) if controller and result else stored["joint"]

    def _peers(self, stored: dict[str, Any], result: Result, joint: str | None) -> list[Peer]:
        """The part's earlier bolts. Those of this joint are judged again in turn, as the new config would have."""
        found = curves.peers(self._database, result, stored["controller"], stored["joint"], before=stored["id"])
        peers: list[Peer] = []
        for peer in found or self._other_spindles(stored, result):
            if joint and peer.same_joint and self._joint(stored, peer.result) == joint:
                peers.append(replace(peer, values=self._measured(stored["controller"], joint, peer, peers)))
            else:
                peers.append(replace(peer, same_joint=False))
        return peers

    def _other_spindles(self, stored: dict[str, Any], result: Result) -> Iterator[Peer]:
        """The bolts of one cycle are peers even without a part identifier, and are stored one after another."""
        if not result.spindle:
            return
        just_before = Filter(controller=stored["controller"], after=stored["id"] - result.spindle, before=stored["id"])
        for other in records(self._database, just_before):
            own = other["spindle"] and other["result"] and Result(**other["result"])
            if own and (own.tightening_id, own.time) == (result.tightening_id, result.time):
                yield Peer(curves.bolt_name(own), own, {}, partial(curves.curve, self._database, other["id"]))

    def _measured(self, controller: str, joint: str, peer: Peer, earlier: list[Peer]) -> dict[str, dict[str, Value]]:
        key = (controller, joint, peer.result)
        if key not in self._peer_values:
            if len(self._peer_values) >= _PEERS_KEPT:
                self._peer_values.clear()
            curve, plan = peer.curve(), self._plans.get(joint)
            checks = judge_reported(curve, plan, peer.result, peers=earlier.copy)["checks"] if curve else {}
            self._peer_values[key] = {name: check["values"] for name, check in checks.items()}
        return self._peer_values[key]


def _came_too_late(stored: dict[str, Any]) -> bool:
    """A message that missed the pairing's deadline is added to the record, but no joint's checks could have run."""
    return not stored["checks"] and TOO_LATE in stored["reason"]


def _change(stored: dict[str, Any], joint: str | None, judgement: Judgement) -> dict[str, Any]:
    checks = {
        name: {"verdict": check["verdict"], "reason": check["reason"], "values": check["values"]}
        for name, check in judgement["checks"].items()
    }
    return {name: stored[name] for name in _NAMED_BY} | {
        "before": {"joint": stored["joint"], "verdict": stored["verdict"], "reason": stored["reason"]},
        "after": {"joint": joint, "verdict": judgement["verdict"], "reason": judgement["reason"], "checks": checks},
    }
