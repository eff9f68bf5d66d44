import pytest
from cluster_cases import sliced_plan

from tnsat._cluster import batches
from tnsat.generate import grid


@pytest.fixture(scope="session")
def grid_plan(tmp_path_factory):
    """For the grid of side 12, whose count needs a float pass and modular ones."""
    return sliced_plan(grid(12), tmp_path_factory.mktemp("plans") / "grid.plan", 32)


@pytest.fixture
def single_slices(monkeypatch):
    """Batches of one slice, however fast the machine is."""
    monkeypatch.setattr(batches.Batches, "_size", lambda self, workers: 1)
