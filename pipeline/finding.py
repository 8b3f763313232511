"""Finds the file that a user names, and says where an instance came from."""

import os
from pathlib import Path

DATA = "challenge_data"
CHECKOUT = Path(__file__).parents[1]
EXAMPLES = Path(__file__).with_name("examples")
"""Where the wheel puts the examples of `challenge_data/`."""


def find_input(name: str, *other_names: str) -> Path | None:
    """A path wins. Names are looked up in the working folder's `challenge_data/`, and then in our own."""
    files = [file.removeprefix(f"{DATA}/") for file in (name, *other_names)]
    named = (folder / file for folder in (Path(DATA), CHECKOUT / DATA, EXAMPLES) for file in files if file)
    return next(filter(os.path.exists, (Path(name), *named)), None) if name else None


def location_of(path: Path | str) -> str:
    """A file name need not be valid Unicode, but a checkpoint must be."""
    return os.path.realpath(path).encode(errors="replace").decode()
