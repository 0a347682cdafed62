"""Each test_NN_*.py quotes lesson NN and checks that what it says is so.

`lesson` runs with several seeds, for what must hold whatever the seed. `stored` is the run that
is committed, for sentences that describe one particular output.
"""

import pytest

from support.lessons import run_lesson


def pytest_generate_tests(metafunc):
    if "lesson" in metafunc.fixturenames:
        offsets = [100 * k for k in range(metafunc.config.getoption("--lesson-seeds"))]
        ids = [f"seed+{offset}" for offset in offsets]
        metafunc.parametrize("lesson", offsets, ids=ids, indirect=True, scope="module")


@pytest.fixture(scope="module")
def lesson(request):
    return run_lesson(request.path.name.split("_")[1], request.param)


@pytest.fixture(scope="module")
def stored(request):
    return run_lesson(request.path.name.split("_")[1], 0)
