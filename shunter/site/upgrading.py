"""Reads an instance as version 2 of the checkpoints stored it."""

from typing import Any


def upgraded(data: Any) -> Any:
    """Trains, lines and their closures were part of the wording, and closures were also imposed moves."""
    wording = data.get("wording") if isinstance(data, dict) else None
    if not isinstance(wording, dict) or "workings" not in wording:
        return data
    try:
        return _moved_out(data, dict(wording))
    except (AttributeError, LookupError, TypeError, StopIteration):
        raise ValueError("the wording does not fit the resources") from None


def _moved_out(data: dict[str, Any], wording: dict[str, Any]) -> dict[str, Any]:
    approaches, blockades = wording.pop("approaches"), wording.pop("blockades", [])
    lines = {}
    for name, direction in wording.pop("directions").items():
        group = next(it for it in (*approaches, *wording["gates"]) if name in wording["gates"][it].values())
        labels = [label for label, line in wording["gates"][group].items() if line == name]
        gates = [{"resource": group, "side": label[0], "number": label[1:]} for label in labels]
        lines[name] = {"gates": gates, "direction": direction}
    closures = [{"resource": it["name"], "begin": it["begin"], "end": it["end"]} for it in blockades]
    return data | {
        "resources": {
            name: it | {"outside": name in approaches or "empty_run_cost" in it}
            for name, it in data["resources"].items()
        },
        "closures": [*data["closures"], *closures],
        "imposed_moves": [] if blockades else data["imposed_moves"],
        "trains": wording.pop("workings"),
        "lines": lines,
        "wording": wording,
    }
