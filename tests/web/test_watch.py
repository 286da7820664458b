import random

from snugpoint.store.overview import latest_verdicts
from snugpoint.store.status import stations
from snugpoint.web.watch import Watch


def test_what_it_remembers_is_what_a_fresh_read_gives(line):
    watch, chance = Watch(), random.Random(0)
    for step in range(400):
        name = chance.choice(["a", "b\nc", "d\u2028", "e"])
        if step % 100 == 99:
            line.clear()  # as if another store had taken its place
        elif chance.random() < 0.1:
            line.station(name, chance.choice(["up", "down"]), alarms=("x\ny",) * chance.randrange(2))
        else:
            verdict, spindle = chance.choice(["pass", "fail", None]), chance.choice([None, 1])
            line.record(controller=name, verdict=verdict, spindle=spindle, tightening_id=step // 8)
        if chance.random() < 0.4:
            seen = watch.stations(line.database)
            names = [each.name for each in seen]
            assert [(each.name, each.link, each.alarms) for each in seen] == [
                (each.name, each.link, each.alarms) for each in stations(line.database)
            ]
            remembered = {name: last for name, last in watch.latest(line.database, seen).items() if name in names}
            assert remembered == latest_verdicts(line.database, names)
