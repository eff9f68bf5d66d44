"""Makes the helper modules beside this file importable, and finds the corpus."""

import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("TNSAT_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("TNSAT_CORPUS does not name the corpus folder")
    return Path(folder)
