"""Small junctions whose times are easy to work out."""

from shunter.junction import Junction

SCRIPT = "</script><img src=x onerror=alert(1)>"


def train(name, entry, latest_exit=None, routes=("main",), **more):
    times = {"entry": entry, "latest_exit": entry + 1000 if latest_exit is None else latest_exit}
    return {"id": name, "train_type": "unit", "routes": routes, **times, **more}


def line(*trains, safety=None, limits=None, **more):
    """Six sections of 400 m, a to f, for 20 m/s, in three blocks. Station S has platforms on c and its twin.

    The route `loop` takes the twin, and `across` crosses at e. A unit is 100 m long, and gains or sheds
    1 m/s each second. The routes `in` and `out` turn at the platform.
    """
    blocks = {name: list(name) for name in ("ab", "cd", "ef", "ld", "xey", "c", "l", "ba")}
    routes = {
        "main": ["ab", "cd", "ef"],
        "loop": ["ab", "ld", "ef"],
        "across": ["xey"],
        "in": ["ab", "c"],
        "in-loop": ["ab", "l"],
        "out": ["c", "ba"],
        "out-loop": ["l", "ba"],
    }
    return Junction(
        safety=safety or {"aspects": 2},
        sections=[{"id": it, "length": 400, "speed_limit": (limits or {}).get(it, 20)} for it in "abcdeflxy"],
        blocks=[{"id": name, "sections": sections} for name, sections in blocks.items()],
        routes=[{"id": name, "blocks": names} for name, names in routes.items()],
        platforms=[{"id": f"S{it}", "station": "S", "sections": [it]} for it in "cl"],
        train_types=[{"id": "unit", "length": 100, "max_speed": 30, "acceleration": 1, "braking": 1}],
        trains=trains,
        **more,
    )
