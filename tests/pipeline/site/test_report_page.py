"""The page, driven in headless Chromium as a planner would use it."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from pipeline.reports.page import render_page
from pipeline.result import Sample
from pipeline.run import CheckedPlan, Source
from pipeline.site.report.charts import format_track
from pipeline.site.report.page import format_page
from shunter.site import Plan, check, read_instance, read_plan
from shunter.site.instance import Closure, Kind, Resource
from shunter.site.wording import DrawnRoute, Map
from shunter.station import Station, translate, write_station
from shunter.station import read_plan as read_station_plan
from shunter.station.model import Assumption, Line, Throat, Track
from tests.pipeline.site.depot_day import CATEGORY, FORMULA, HOUR, SCRIPT, depot_day
from tests.pipeline.site.night_shift import CLEANERS, night_shift

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the path")
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    @contextmanager
    def open_page(instance, plan=None, history=()):
        """On leaving, the page must have logged nothing, opened no dialog and asked for nothing."""
        path = tmp_path_factory.mktemp("page") / "report.html"
        if isinstance(instance, Path):
            path = instance.resolve()
        elif plan is None:
            path.write_text(format_track(instance, Source()), encoding="utf-8")
        else:
            checked = CheckedPlan(instance, Source(), plan, check(instance, plan), history)
            path.write_text(format_page(checked), encoding="utf-8")
        assert path.stat().st_size < 10_000_000
        page, noise = browser.new_page(viewport={"width": 1400, "height": 1200}), []
        page.on("console", lambda message: message.type == "error" and noise.append(message.text))
        page.on("pageerror", lambda error: noise.append(str(error)))
        page.on("dialog", lambda dialog: (noise.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda it: it.url.startswith(("data:", path.as_uri())) or noise.append(it.url))
        page.goto(path.as_uri())
        yield page
        page.close()
        assert noise == []

    return open_page


@pytest.fixture(scope="module")
def days_page(opened):
    with opened(*depot_day()) as page:
        yield page


def middle(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def on_chart(page, text):
    return page.locator("#timeline").get_by_text(text, exact=True).first


def search(page, name):
    page.click("#search", click_count=3)
    page.keyboard.type(name)
    page.keyboard.press("Enter")


def test_zoom_search_and_click_on_the_real_week(opened, data):
    with pytest.warns(UserWarning, match="uncovCost"):
        instance = read_instance(data / "roadef/sncf-week")
    with opened(instance, read_plan(data / "roadef/plans/sncf-week.csv")) as page:
        expect(page.locator("#cost")).to_contain_text("211,684.16")
        expect(page.locator("#uncovered tbody tr")).to_have_count(157)
        period = page.locator("#toolbar output")
        expect(period).to_have_text("d1 04:00 to d7 24:00")
        page.select_option("#toolbar select[title]", label="Day 3")
        page.get_by_title("One hour").click()
        expect(period).to_have_text("d3 11:30 to d3 12:30")
        current = page.evaluate("timeline.layout.shapes.length")
        expect(page.locator("#timeline .shapelayer path"), "bars of an earlier view remain").to_have_count(
            current
        )
        label = page.locator("#timeline .textpoint text").first
        call = label.text_content().split()[-1]
        page.mouse.click(*middle(label))
        expect(page.locator("#details")).to_contain_text(call)
        search(page, "Arr82")
        expect(page.locator("#details")).to_contain_text("Departs as Dep219 at d2 08:25:00")
        page.locator("#quota").scroll_into_view_if_needed()
        expect(page.locator("#quota")).to_contain_text("quota: 30")


def test_dragging_zooms_and_the_buttons_go_down_to_a_minute(days_page):
    page = days_page
    period = page.locator("#toolbar output")
    (left, _), (right, _) = middle(on_chart(page, "08:00")), middle(on_chart(page, "12:00"))
    _, level = middle(on_chart(page, "Yard"))
    page.mouse.move(left, level)
    page.mouse.down()
    page.mouse.move(right, level, steps=4)
    page.mouse.up()
    expect(on_chart(page, "09:30")).to_be_visible()
    expect(on_chart(page, "shut")).to_be_visible()
    expect(page.locator("#details")).to_be_hidden()
    search(page, "in-late")
    for _ in range(7):
        page.get_by_title("Zoom in").click()
    expect(period).to_have_text("d1 09:00:00 to d1 09:01:00")


def test_names_stay_text(opened):
    instance, plan = depot_day()
    odd = Resource(id="<i>odd</i>", kind=Kind.TRACK_GROUP, categories=())
    instance = instance.model_copy(update={"name": SCRIPT, "resources": instance.resources | {odd.id: odd}})
    with opened(instance, plan, [Sample("repair", 1, 9000), Sample("improve", 2, 3000)]) as page:
        expect(page.locator("h1")).to_have_text(SCRIPT)
        expect(page.locator("#legend")).to_contain_text(CATEGORY)
        search(page, f"out-{SCRIPT}")
        expect(page.locator("#details")).to_contain_text("type D maintenance, 08:30 to 09:00")
        page.mouse.move(*middle(on_chart(page, SCRIPT)))
        expect(page.locator("#tooltip")).to_contain_text(f"{SCRIPT} (Short)")
        page.locator("#uncovered").get_by_text("in-late", exact=True).click()
        page.locator("#details").get_by_role("button", name=FORMULA).click()
        expect(page.locator("#details h3")).to_contain_text(f"{FORMULA} (Short)")
        for chart, text in (
            ("timeline", odd.id),
            ("drawing", odd.id),
            ("sheet", f"in-{SCRIPT}"),
            ("sheet", "in-a+in-b"),
            ("load", odd.id),
            ("history", "improve"),
        ):
            page.locator(f"#{chart}").scroll_into_view_if_needed()
            expect(page.locator(f"#{chart}")).to_contain_text(text)
        expect(page.locator("main img")).to_have_count(0)


def test_a_violation_is_marked_where_it_happens(opened):
    instance, plan = depot_day()
    shut = Closure(resource="ShedD", begin=10 * HOUR, end=11 * HOUR)
    with opened(instance.model_copy(update={"closures": (shut,)}), plan) as page:
        expect(page.locator("header")).to_contain_text("infeasible")
        page.locator("#violations").get_by_text("d1 10:00:00", exact=True).click()
        expect(page.locator("#toolbar output")).to_have_text("d1 09:30 to d1 10:30")
        page.mouse.move(middle(on_chart(page, "10:00"))[0], middle(on_chart(page, "ShedD"))[1])
        expect(page.locator("#tooltip")).to_contain_text("R3 ShedD, d1 10:00:00")


def test_a_plan_with_no_trains(opened):
    with opened(depot_day()[0], Plan()) as page:
        search(page, "nobody")
        expect(page.locator("#matches")).to_have_text("No train or call has that in its name.")
        page.fill("#filter", "out-late")
        expect(page.locator("#uncovered tbody tr:visible", has_text="departure")).to_have_count(1)


def on_drawing(page, text):
    return page.locator("#drawing").get_by_text(text, exact=True).first


def test_the_slider_shows_where_trains_stand_and_which_routes_are_in_use(days_page):
    page = days_page
    standing, moving = page.locator("#drawing .standing"), page.locator("#drawing .moving")
    page.fill("#time", str(9 * HOUR + 300))
    expect(page.locator("#clock")).to_have_value("d1 09:05:00")
    expect(standing).to_have_count(2)
    expect(moving).to_have_count(0)
    expect(page.locator("#drawing .shut")).to_have_count(1)
    train = standing.filter(has_text=FORMULA)
    assert middle(train)[1] == pytest.approx(middle(on_drawing(page, "P1"))[1], abs=17)
    page.get_by_title("The next move").click()
    expect(page.locator("#clock")).to_have_value("d1 09:20:00")
    expect(moving).to_have_text([f"out-{FORMULA}"])
    page.click("#play")
    expect(moving).to_have_count(0)
    page.click("#play")
    expect(page.locator("#play")).to_have_text("Play")


def test_a_draft_is_drawn_from_its_map_with_what_each_track_reaches(opened):
    ends = {"Platform 1": 0, "Platform 2": 20, "Up": 0, SCRIPT: 20}
    tracks = {
        name: ((0, y), (200, y)) if "Platform" in name else ((-100, y), (-300, y)) for name, y in ends.items()
    }
    tracks[SCRIPT] = tracks[SCRIPT][:1]  # The map is cut where this line begins.
    routes = [
        DrawnRoute(throat="West", inner=inner, outer=outer, points=(tracks[inner][0], tracks[outer][0]))
        for inner, outer in (("Platform 1", "Up"), ("Platform 2", "Up"), ("Platform 2", SCRIPT))
    ]
    station = Station(
        "Halt",
        platforms={"1": Track(length=200), "2": Track(length=180)},
        lines={"Up": Line(), SCRIPT: Line(direction="in")},
        throats={"West": Throat(inner=("1", "2"), outer=("Up", SCRIPT), not_allowed=(("1", SCRIPT),))},
        assumptions=[Assumption(text=SCRIPT)],
        credits=["© OpenStreetMap contributors"],
        map=Map(tracks=tracks, routes=tuple(routes)),
    )
    with opened(translate(station)) as page:
        expect(page.locator("#view-note")).to_contain_text("From the map")
        expect(page.locator("#credits")).to_have_text("© OpenStreetMap contributors")
        expect(page.locator("#assumptions li").first).to_have_text(SCRIPT)
        (west, _), (east, south), (_, north) = (
            middle(on_drawing(page, it)) for it in ("Up", "Platform 1", "Platform 2")
        )
        assert west < east and north < south
        expect(on_drawing(page, SCRIPT)).to_be_visible()
        page.mouse.move(east, south)
        expect(page.locator("#tooltip")).to_have_text("Platform 1: platform, 200 m Reaches Up")
        page.select_option("#views", label="Schematic")
        expect(on_drawing(page, "West")).to_be_visible()
        expect(on_drawing(page, SCRIPT)).to_be_visible()


def test_a_closed_line_and_a_wash_that_is_still_due_are_shown(opened, tmp_path):
    station = Station("Halt")
    station.add_platform(1, 200)
    station.add_road("Wash", 200, "wash")
    station.add_line("Fast")
    station.add_line("Slow")
    station.add_closure("Fast", "07:10", "07:30")
    station.add_train("A", arrives="08:00", service="wash")
    instance = translate(station)
    header = "time;action;train;units;from;to;via;at;until;with"
    (tmp_path / "plan.csv").write_text(f"{header}\n08:00;arrive;A;A;Slow;1;Throat")
    with opened(instance, read_station_plan(tmp_path / "plan.csv", instance)) as page:
        expect(page.locator("tr", has_text="get their service")).to_contain_text("0 of 1")
        for time, closed in ((8 * HOUR - 60, 0), (7 * HOUR + 900, 1)):
            page.fill("#time", str(time))
            expect(page.locator("#drawing .shut")).to_have_count(closed)


def test_each_member_of_a_team_has_a_row(opened, tmp_path):
    with opened(*night_shift(tmp_path)) as page:
        expect(page.locator("tr", has_text="Tasks done")).to_contain_text("3 of 4")
        expect(page.locator("#undone")).to_contain_text("C goes without its polish")
        for job, row in (("cleaning of B on S2", f"{CLEANERS} 2"), ("cleaning of C on S1", f"{CLEANERS} 1")):
            assert middle(on_chart(page, job))[1] == pytest.approx(middle(on_chart(page, row))[1], abs=3)
        page.mouse.click(*middle(on_chart(page, "cleaning of B on S2")))
        expect(page.locator("#details")).to_contain_text("cleaning, 20:40 to 21:40")


def test_an_audit_draws_the_sheet_as_it_is_with_its_clashes(opened, shunter):
    station = Station("Halt")
    for platform in (1, 2):
        station.add_platform(platform, 120)
    station.add_line("Up")
    station.add_line("Down")
    station.add_stock("EMU", 100)
    for name, comes, goes in (("A", "08:00", "08:30"), ("B", "08:20", "08:50")):
        station.add_train(name, arrives=comes, departs=goes, platform=1)
    write_station(station, Path("halt"))
    assert shunter("audit", "halt", "--page", "halt.html").code == 1
    with opened(Path("halt.html")) as page:
        expect(page.locator("#changes")).to_contain_text("from Platform 1 to Platform 2")
        page.click("#clashes button")
        expect(page.locator("#details")).to_contain_text("Units: A, B")
        for name in "AB":
            assert middle(on_chart(page, name))[1] == pytest.approx(
                middle(on_chart(page, "Platform 1"))[1], abs=9
            )
        page.locator("#sheet").scroll_into_view_if_needed()
        expect(page.locator("#sheet")).to_contain_text("ClashesA, B")
        page.emulate_media(media="print")
        expect(page.locator("#clashes .scroll"), "a long list is printed whole").to_have_css(
            "max-height", "none"
        )


def test_spare_capacity_is_a_chart_of_delay_against_trains_added(opened, shunter):
    shunter("init", "home")
    question = ("home", "--like", "2A02", "--like", "2K05", "--between", "07:00..07:20", "--iterations", 300)
    facts = shunter("capacity", *question, "-j", 1, "-o", "fuller", "--json").json
    with opened(Path(facts["report"])) as page:
        expect(page.locator("#added tr")).to_have_count(facts["added"])
        expect(page.locator("#delay-by-trains .point")).to_have_count(2 * (facts["added"] + 1))
        drawn = page.locator("#delay-by-trains").evaluate("chart => chart.data[0].y")
        assert drawn == [it["knock_on"] for it in facts["levels"]] and len(drawn) > 1


def test_a_plain_script_in_another_package_finds_the_shells_names(browser, tmp_path, monkeypatch):
    assets = tmp_path / "ferry" / "assets"
    assets.mkdir(parents=True)
    (assets.parent / "__init__.py").touch()
    (assets / "ferry.html").write_text(
        '{% extends "shell.html" %}{% block sections %}<p id="bar"></p><div id="chart"></div>{% endblock %}'
        '{% block scripts %}<script>{{ asset("ferry.js") }}</script>{% endblock %}'
    )
    (assets / "ferry.js").write_text(
        "const bars = [{ row: 0, begin: 0, end: DAY, colour: colour(0), label: clock(DATA.sails) }];"
        "const chart = { rows: [{ name: 'Quay', height: 20 }], bars, marks: [], horizon: DAY };"
        "new Timeline(byId('chart'), byId('bar'), chart);"
    )
    monkeypatch.syspath_prepend(tmp_path)
    page = browser.new_page()
    page.set_content(render_page("ferry", "ferry.html", {"title": "Ferry"}, {"sails": 61}))
    expect(page.locator("#chart .textpoint")).to_have_text("00:01:01")
    page.close()
