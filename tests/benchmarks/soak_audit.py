"""Holds what the simulated controllers did against what the service stored."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from snugpoint.simulator.link import Push


@dataclass
class Made:
    """One pull of the trigger, as the controller knows it."""

    controller: str
    tightening_id: int
    good: list[bool]
    """For each spindle, whether a pass would be right."""
    controller_ok: bool = True
    can_be_fetched: bool = True
    pushes: list[Push] = field(default_factory=list)
    """Its first sending. Empty if there was no link."""
    passed: bool = False
    """Whether a pass signal stood for it."""
    locked_after: bool = False

    @property
    def result_acknowledged(self):
        return any(push.acknowledged and push.mid in (61, 1201) for push in self.pushes)

    @property
    def wholly_acknowledged(self):
        return {push.part for push in self.pushes} >= set("RAT") and all(push.acknowledged for push in self.pushes)


@dataclass
class Findings:
    lost: list[str] = field(default_factory=list)
    doubled: list[str] = field(default_factory=list)
    wrongly_passed: list[str] = field(default_factory=list)
    not_locked: list[str] = field(default_factory=list)

    @property
    def clean(self):
        return not any(vars(self).values())


def audit(made, records, decrements):
    """`records` are as `snugpoint history` gives them, and `decrements` counts those received by controller."""
    findings, stored, ordered = Findings(), defaultdict(list), Counter()
    for record in records:
        stored[record["controller"], record["tightening_id"]].append(record)
        ordered[record["controller"]] += sum(
            action["action"] == "batch_decrement" and action["state"] != "withheld" for action in record["actions"]
        )
    for each in made:
        _audit_one(each, stored.pop((each.controller, each.tightening_id), []), findings)
    for (controller, number), strays in stored.items():
        findings.doubled += [f"{controller} {number}: record {stray['id']} is of no tightening" for stray in strays]
    for controller, count in decrements.items():
        if count > ordered[controller]:
            findings.doubled.append(f"{controller}: {count} batch decrements for {ordered[controller]} on record")
    return findings


def _audit_one(made, records, findings):
    if made.passed and not all(made.good):
        findings.wrongly_passed.append(f"{made.controller} {made.tightening_id}: a pass signal stood for it")
    if made.wholly_acknowledged and made.controller_ok and not all(made.good) and not made.locked_after:
        findings.not_locked.append(f"{made.controller} {made.tightening_id}: no lock followed it")
    several = len(made.good) > 1
    for spindle, good in enumerate(made.good, 1):
        name = f"{made.controller} {made.tightening_id}" + (f" bolt {spindle}" if several else "")
        own = [record for record in records if not several or record["spindle"] == spindle]
        if not own and (made.can_be_fetched or made.result_acknowledged or made.passed):
            findings.lost.append(f"{name}: no record")
        elif made.wholly_acknowledged and not any(record["has_curve"] and record["result"] for record in own):
            findings.lost.append(f"{name}: acknowledged whole, but stored without its curve or its result")
        if len(own) > 1:
            findings.doubled.append(f"{name}: records {[record['id'] for record in own]}")
        if not good and any(record["verdict"] == "pass" for record in own):
            findings.wrongly_passed.append(f"{name}: recorded as a pass")
