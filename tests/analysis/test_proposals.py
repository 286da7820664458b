import numpy as np

from snugpoint.analysis.proposals import propose_limits


def judgements(**columns):
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    return [{"checks": {"check": {"values": values}}} for values in rows]


def test_the_limits_together_keep_to_the_rate_and_are_not_idle():
    def draw(count):
        return {"even": rng.normal(50, 2, count), "skewed": rng.gamma(3, 1, count), "tiny": rng.normal(0, 1e-6, count)}

    rng = np.random.default_rng(1)
    fresh, rates = draw(20_000), []
    for _ in range(30):
        limits = propose_limits(judgements(**draw(300)), 0.01)["check"]
        outside = [(fresh[name] < (limit.min or 0)) | (fresh[name] > limit.max) for name, limit in limits.items()]
        rates.append(np.any(outside, axis=0).mean())
        assert 38 < limits["even"].min < limits["even"].max < 62
    assert 0.001 < np.mean(rates) < 0.01


def test_only_numbers_that_vary_and_are_always_there_get_limits():
    varied = [1.0, 1.1, 1.2, 1.3, 1.4]
    found = judgements(varied=varied, fixed=[7.0] * 5, flag=[True, False] * 2 + [True], gap=[*varied[:4], None])
    assert list(propose_limits(found, 0.01)["check"]) == ["varied"]
    assert propose_limits(found[:3], 0.01) == {}
