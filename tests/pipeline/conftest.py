import json
import time
from dataclasses import dataclass

import pytest
from typer.testing import CliRunner

from pipeline import finding


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def shunter(tmp_path, monkeypatch):
    """Runs the command in an empty working folder, blind to any official files in the checkout."""
    from pipeline.cli.app import app

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(finding, "CHECKOUT", tmp_path)

    def run(*arguments):
        result = CliRunner().invoke(
            app, list(map(str, arguments)), obj=time.monotonic(), catch_exceptions=False
        )
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def small(shunter):
    """The name of a small generated site in the working folder."""
    assert shunter("generate", "--days", 1, "--arrivals", 40, "-o", "small").code == 0
    return "small"
