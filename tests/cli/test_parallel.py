import itertools
import os
from contextlib import closing
from functools import partial

import pytest

from snugpoint.cli.parallel import ordered_map
from snugpoint.errors import PluginError


def with_process(item):
    if item == "exit":
        os._exit(1)
    return 1 / item, os.getpid()


prepare = partial(partial, with_process)


def test_a_short_run_stays_in_this_process():
    assert list(ordered_map(prepare, [1, 2], processes=2)) == [(1, os.getpid()), (0.5, os.getpid())]


def test_a_long_run_is_shared_out_in_order_and_read_only_a_little_ahead():
    items = itertools.count(1)
    with closing(ordered_map(prepare, items, processes=2, alone_s=0)) as answers:
        values, processes = zip(*itertools.islice(answers, 3000), strict=True)
    assert list(values) == [1 / item for item in range(1, 3001)]
    assert os.getpid() not in processes[1:]
    assert next(items) < 3600


@pytest.mark.parametrize(("item", "error"), [(0, ZeroDivisionError), ("exit", PluginError)])
def test_trouble_in_another_process_reaches_the_caller(item, error):
    with pytest.raises(error):
        list(ordered_map(prepare, [1, item, 2], processes=2, alone_s=0))
