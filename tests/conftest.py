import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which is not part of this repository."""
    folder = os.environ.get("SHUNTER_DATA")
    if not folder or not (Path(folder) / "roadef").is_dir():
        pytest.skip("needs real data: set SHUNTER_DATA to a folder that holds roadef/")
    return Path(folder).resolve()
