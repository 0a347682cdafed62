import pytest

import halfwidth as hw

POLICIES = {S: hw.models.Inventory(20, S, months=12) for S in (40, 60, 100)}


def uniform(streams):
    return streams["x"].random()


@pytest.mark.parametrize(("common", "distinct"), [("all", 4), ("none", 12)])
def test_many_models_share_all_their_numbers_or_none(common, distinct):
    named = hw.replicate_all(dict.fromkeys("ABC", uniform), 4, common=common)
    grid = hw.replicate_grid(lambda k: uniform, {"k": [1, 2, 3]}, 4, common=common)
    assert (named.stack().nunique(), grid["value"].nunique()) == (distinct, distinct)
    assert grid.columns.tolist() == ["k", "replication", "value"]


@pytest.mark.parametrize("paired", [True, False])
def test_the_second_stage_goes_on_from_the_first_in_any_order(paired):
    options = {"measure": "cost", "paired": paired, "seed": 3}
    chosen = hw.select_best(POLICIES, 3, **options)
    assert chosen == hw.select_best(dict(reversed(POLICIES.items())), 3, **options)
    runs = hw.replicate_all(POLICIES, 2000, 3, measure="cost", common="all" if paired else "none")
    plan = hw.plan_selection(runs.iloc[:10], 3, paired=paired)
    assert min(plan.additional.values()) > 0
    assert chosen == plan.select({S: runs[S].iloc[: plan.total[S]] for S in POLICIES})


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: hw.select_best(POLICIES, 0.001, measure="cost"), "past maximum=100,000"),
        (lambda: hw.select_best(POLICIES, 1), "measure=None"),
        (lambda: hw.replicate_all([uniform], 2), "different names"),
        (lambda: hw.replicate_all({"A": uniform}, 2, common="some"), "common='some'"),
        (lambda: hw.replicate_grid(hw.models.Inventory, {"S": 40}, 2), "lists by name"),
        (lambda: hw.replicate_grid(lambda value: uniform, {"value": [1]}, 2), "is a result too"),
        (lambda: hw.replicate_grid(print, {"a": range(10**4), "b": range(10**4)}, 2), "limit"),
    ],
)
def test_bad_requests_are_refused(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
