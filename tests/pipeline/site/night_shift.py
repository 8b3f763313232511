"""A worked example of a depot's jobs, with a team whose name no tab of a workbook may have."""

from shunter.site import check
from shunter.site.instance import Closure
from shunter.station import Station, read_plan, translate

CLEANERS = "Wash/clean [night]"


def night_shift(folder):
    """One cleaner goes home at 22:00, so the other does all that is left. `C` is never polished."""
    station, rows = Station("Night"), ["time;action;train;units;from;to;via;at;until;with"]
    station.add_platform(1, 200)
    station.add_siding("S1", 200)
    station.add_siding("S2", 200)
    station.add_line("Main")
    station.add_throat("Throat", ["1"], ["S1", "S2", "Main"])
    station.add_stock("EMU", 100)
    station.add_team(CLEANERS, 2, hours="20:00..23:59")
    station.add_team("Calls", 1, drives=True)
    station.add_task("cleaning", ["S1", "S2"], "1h", team=CLEANERS)
    station.add_task("polish", ["S1"], "20m")
    for name, hour, minute, siding in (("A", 20, 0, "S1"), ("B", 20, 20, "S2"), ("C", 22, 0, "S1")):
        station.add_train(
            name, arrives=f"{hour}:{minute:02}", service="cleaning" + ", polish" * (name == "C")
        )
        rows += [
            f"{hour}:{minute:02};arrive;{name};{name};Main;1;Throat",
            f"{hour}:{minute + 10};shunt;;{name};1;{siding};Throat",
            f"{hour}:{minute + 20};cleaning;;{name};;;;{siding};{hour + 1}:{minute + 20}",
        ]
    (folder / "plan.csv").write_text("\n".join(rows))
    instance = translate(station)
    sick = Closure(resource=CLEANERS, begin=22 * 3600, end=24 * 3600, places=1)
    instance = instance.model_copy(update={"closures": (sick,)})
    plan = read_plan(folder / "plan.csv", instance)
    assert not check(instance, plan).violations
    return instance, plan
