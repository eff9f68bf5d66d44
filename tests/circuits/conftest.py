import pytest

from tnsat._circuits.values import NativeMethods


@pytest.fixture
def path_sum_alone(monkeypatch):
    monkeypatch.setattr(NativeMethods, "all", lambda _: [])


@pytest.fixture(params=["raced", "path_sum_alone"])
def both_routes(request):
    """Small circuits seldom reach the path sum, so it is also tested with no rivals."""
    if request.param != "raced":
        request.getfixturevalue(request.param)
