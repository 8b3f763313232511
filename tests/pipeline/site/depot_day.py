"""A worked example for the reports, with names that a page or a spreadsheet might run."""

from shunter.site import Plan
from shunter.site.instance import Closure
from tests.shunter.site.checker.scene import CATEGORIES, Scene

SCRIPT = "</script><img src=x onerror=alert(1)>"
FORMULA = "=1*1"
MARKUP = "<r><t>a</t></r>"
CATEGORY = "<b>&amp;"
HOUR = 3600


def depot_day():
    """The train `late` is left out: it would follow `FORMULA` too closely."""
    scene = Scene()
    scene.arrive(SCRIPT, 8 * HOUR)
    scene.move(SCRIPT, 8 * HOUR + 300, "ShedD")
    scene.maintain(SCRIPT, 8 * HOUR + 1800, "D")
    scene.move(SCRIPT, 12 * HOUR - 600, "P2")
    scene.depart(SCRIPT, 12 * HOUR, by="West")
    for train, time in ((FORMULA, 9 * HOUR), ("late", 9 * HOUR + 30), (MARKUP, 10 * HOUR)):
        scene.arrive(train, time)
        scene.depart(train, time + 1200)
    scene.arrive("a+b", 14 * HOUR)
    scene.move("a+b", 14 * HOUR + 300, "Sidings")
    scene.split("a", "b", 15 * HOUR)
    scene.change("resources", "P2", categories=("Short",))
    scene.fields["categories"][CATEGORY] = CATEGORIES["Long"].model_copy(update={"id": CATEGORY})
    scene.fields["closures"] = (Closure(resource="P2", begin=8 * HOUR, end=10 * HOUR),)
    instance, plan = scene.build()
    return instance, Plan(schedules={train: it for train, it in plan.schedules.items() if train != "late"})
