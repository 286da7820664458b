import pytest
import pytest_twisted
from twisted.internet import reactor
from werkzeug.exceptions import ServiceUnavailable

from snugpoint.web.lanes import Lane

ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"


@pytest_twisted.ensureDeferred
async def test_a_query_is_cut_off_at_the_deadline_and_the_lane_goes_on(line):
    lane = Lane(reactor, line.folder / "data", deadline_s=0.5)
    with pytest.raises(ServiceUnavailable, match="no answer within"):
        await lane.run(lambda database: database.execute(ENDLESS).fetchone())
    assert await lane.run(lambda database: database.execute("SELECT 7").fetchone()[0]) == 7
