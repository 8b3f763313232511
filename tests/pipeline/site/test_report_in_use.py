"""The page under real keys and real fingers, and on paper. The tests share one page of a busy evening."""

import re
import shutil
import subprocess
from itertools import combinations
from typing import NamedTuple
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect, sync_playwright

from pipeline.run import CheckedPlan, Source
from pipeline.site.report.page import format_page
from shunter.site import check
from shunter.site.checker.trace import trace_plan
from shunter.site.simulation import simulate, simulated_day
from shunter.site.wording import format_clock
from shunter.station import Station, read_plan, translate
from tests.pipeline.site.test_report_page import CHROMIUM, middle, on_chart, on_drawing

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the path")
prints = pytest.mark.skipif(not shutil.which("pdftohtml"), reason="needs poppler's pdftohtml on the path")

PLATFORMS = range(1, 25)
TURNS = [(f"{9000 + n}", f"{7000 + n}", n % 12 + 1, 1200 + 6 * n, 1233 + 6 * n) for n in range(48)]
"""Arrives as, departs as, platform, and the two times in minutes: from 20:00 until after midnight."""
TURNS += [("Early", "Owl", 1, 1170, 1530), ("Stabled", "Dawn", 2, 1020, 1560)]


@pytest.fixture(scope="module")
def evening(tmp_path_factory):
    """`Early` shares its platform all evening, `Stabled` waits in the siding, and `Late` finds no path."""
    station, rows, folder = Station("Busy"), [], tmp_path_factory.mktemp("plan")
    for platform in PLATFORMS:
        station.add_platform(platform, 400)
    station.add_siding("Spur", 400)
    station.add_line("Main")
    station.add_throat("Throat", [str(it) for it in PLATFORMS], ["Spur", "Main"])
    station.add_stock("EMU", 100)
    station.add_group("Night", names=["Owl", "Dawn", "Late"])
    station.add_group("Day", names=["Early", "9*", "7*"])
    station.add_train("Late", arrives="20:00:10", date="2030-05-06")
    for arrival, departure, platform, comes, goes in TURNS:
        station.add_train(arrival, arrives=format_clock(comes * 60), date="2030-05-06")
        station.add_train(departure, departs=format_clock(goes * 60), date="2030-05-06", route=f"R{platform}")
        rows += [(comes, f"arrive;{arrival};{arrival};Main;{platform}")]
        rows += [(goes, f"depart;{departure};{arrival};{platform};Main")]
    rows += [(1150, "shunt;;Stabled;2;Spur"), (1545, "shunt;;Stabled;Spur;2")]
    lines = [f"{format_clock(minute * 60)};{row};Throat" for minute, row in sorted(rows)]
    (folder / "plan.csv").write_text("\n".join(["time;action;train;units;from;to;via;at;until;with", *lines]))
    instance = translate(station)
    plan = read_plan(folder / "plan.csv", instance)
    verdict = check(instance, plan)
    assert verdict.feasible
    return CheckedPlan(instance, Source(), plan, verdict)


@pytest.fixture(scope="module")
def tablet(evening, tmp_path_factory):
    folder, errors = tmp_path_factory.mktemp("evening"), []
    (folder / "report.html").write_text(format_page(evening), encoding="utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 820, "height": 700}, has_touch=True)
        page.on("pageerror", errors.append)
        page.goto((folder / "report.html").as_uri())
        yield page
    assert errors == []


@pytest.fixture
def page(tablet):
    """With nothing selected, and the whole evening in the chart."""
    tablet.keyboard.press("Escape")
    tablet.get_by_title("The whole period").dispatch_event("click")
    return tablet


def type_in(page, box, text, *keys):
    page.focus(box)
    page.keyboard.press("Control+a")
    page.keyboard.type(text)
    for key in keys:
        page.keyboard.press(key)


def swipe(page, *fingers):
    """Each finger is a start and a step. They rest before lifting, so that nothing is flung."""
    session = page.context.new_cdp_session(page)
    for index, share in enumerate((0, 0.25, 0.5, 0.75, 1, 1)):
        points = [{"x": x + share * right, "y": y + share * down} for (x, y), (right, down) in fingers]
        touch = {"type": "touchMove" if index else "touchStart", "touchPoints": points}
        session.send("Input.dispatchTouchEvent", touch)
    page.wait_for_timeout(120)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_part_of_a_name_lists_its_matches_and_the_keys_choose_one(page):
    options = page.locator("#matches").get_by_role("option")
    type_in(page, "#search", "702", "Enter")
    expect(options.locator("b")).to_have_text([str(name) for name in range(7020, 7030)])
    expect(page.locator("#details")).to_be_hidden()
    for key in ("ArrowUp", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#details")).to_contain_text("Departs as 7021 at 2030-05-06 22:39:00")
    type_in(page, "#search", "awn")
    options.tap()
    expect(page.locator("#details h3")).to_contain_text("Stabled")
    type_in(page, "#search", "9", "Tab")
    expect(page.locator("#search")).not_to_be_focused()
    expect(page.locator("#matches")).to_be_hidden()


def test_a_time_is_typed_and_the_line_in_the_chart_follows(page):
    for typed, shown in (
        ("2130", "06 21:30:00"),
        ("0:15:30", "07 00:15:30"),
        ("2030-05-06 22:00", "06 22:00:00"),
    ):
        type_in(page, "#clock", typed, "Enter")
        expect(page.locator("#clock")).to_have_value(f"2030-05-{shown}")
    line = page.locator("#timeline .cursor")
    assert middle(line)[0] == pytest.approx(middle(on_chart(page, "22:00"))[0], abs=2)
    page.get_by_title("One hour").click()
    type_in(page, "#clock", "25:00", "Enter")
    expect(page.locator("#toolbar output")).to_have_text("2030-05-07 00:30 to 2030-05-07 01:30")
    for typed in ("noon", "12:00"):
        type_in(page, "#clock", typed, "Enter")
        assert "like 07:45" in page.locator("#clock").evaluate("box => box.validationMessage")
        expect(page.locator("#time")).to_have_value(str(25 * 3600))


def test_a_unit_in_a_siding_has_one_name_and_no_train_covers_the_name_of_a_track(page):
    boxes = "shapes => shapes.map((it) => it.getBoundingClientRect().toJSON())"
    for time in ("21:59:35", "21:59:45", "21:59:55"):
        type_in(page, "#clock", time, "Enter")
        names = page.locator("#drawing .names :not(.weak) > rect").evaluate_all(boxes)
        trains = page.locator("#drawing .standing text, #drawing .body").evaluate_all(boxes)
        assert len(names) == len(PLATFORMS) + len(["Spur", "Main", "Throat"]) and len(trains) == 8
        assert not [name for name in names for train in trains if touch(Box.of(name), Box.of(train))]
    for chart in (on_drawing, on_chart):
        assert middle(chart(page, "Stabled"))[1] == pytest.approx(middle(chart(page, "Spur"))[1], abs=17)


def test_a_lost_call_is_filtered_and_brings_its_throat_into_view(page):
    type_in(page, "#filter", "impossible")
    expect(page.locator("#filtered")).to_have_text("0 of 1")
    type_in(page, "#filter", "crowded out")
    page.locator("#uncovered").get_by_role("button", name="Late").tap()
    expect(page.locator("#details")).to_contain_text("no path across Throat")
    row = on_chart(page, "Throat").bounding_box()
    assert 0 < row["y"] < page.locator("#details").bounding_box()["y"] - row["height"]
    expect(page.locator("#drawing .at-fault")).to_have_count(1)


def test_a_throats_cells_count_its_moves_and_a_tap_moves_nothing(page):
    cells = page.locator("#load td")
    expect(cells.nth(5)).to_have_text("20")  # From 21:00, ten trains come and ten go.
    for target, shown in (
        (cells.nth(5), "#load-hour a"),
        (page.locator("#drawing .standing").first, "#details"),
    ):
        before = middle(target)
        page.touchscreen.tap(*before)
        expect(page.locator(shown).first).to_be_visible()
        assert target.bounding_box()["y"] == pytest.approx(before[1], abs=20)
    expect(page.locator("#clock")).to_have_value("2030-05-06 21:00:00")


def test_fingers_zoom_and_drag_the_track(page):
    x, y = middle(on_drawing(page, "Platform 12"))
    swipe(page, ((x - 30, y), (-30, 0)), ((x + 30, y), (30, 0)))
    before, scrolled = on_drawing(page, "Platform 12").bounding_box(), page.evaluate("scrollY")
    swipe(page, ((x, y), (-60, 100)))
    after = on_drawing(page, "Platform 12").bounding_box()
    assert (after["x"] - before["x"], after["y"] - before["y"]) == pytest.approx((-60, 100), abs=3)
    assert page.evaluate("scrollY") == scrolled
    for _ in range(3):
        page.locator("#farther").dispatch_event("click")


def test_a_finger_moves_the_chart_sideways_and_scrolls_past_it(page):
    page.get_by_title("One hour").click()
    period, spot = page.locator("#toolbar output"), (500, middle(on_chart(page, "Platform 12"))[1])
    expect(period).to_contain_text("21:00 to")
    swipe(page, (spot, (-200, 0)))
    expect(period).to_contain_text(re.compile("21:1[6-9] to"))  # 200 pixels of about 650.
    scrolled, shown = page.evaluate("scrollY"), period.text_content()
    swipe(page, (spot, (0, -150)))
    page.wait_for_function("before => scrollY > before + 100", arg=scrolled)
    expect(period).to_have_text(shown)


def test_groups_and_routes_are_found_and_colour_the_chart(page):
    def colours():
        return page.evaluate("[...new Set(timeline.layout.shapes.map((it) => it.fillcolor))].length")

    expect(page.locator("#legend button")).to_have_text(["Day", "Night"])
    type_in(page, "#search", "night", "Enter")
    expect(page.locator("#details")).to_contain_text("Trains: 3. Not served: 1.Units: Stabled, Early")
    type_in(page, "#search", "r2 night", "Enter")
    expect(page.locator("#details")).to_contain_text("as Dawn at 2030-05-07 02:00:00, route R2, group Night.")
    page.get_by_title("The whole period").click()
    page.select_option("#colours", "stock")
    plain = colours()
    page.select_option("#colours", "route")
    expect(page.locator("#legend button")).to_have_text([f"R{it}" for it in range(1, 13)])
    assert colours() == plain + 12  # The first route has the stock's colour, and arrivals have no route.


def test_weak_spots_are_marked_and_a_bad_day_is_replayed(page, evening):
    found = simulate(evening.instance, evening.plan)
    worst = found.weak_spots[0]
    expect(page.locator("#delays h2")).to_contain_text(f"{found.knock_on:.1f} s a call")
    ranks = ", ".join(page.locator("#drawing g.weak").all_text_contents())
    assert sorted(map(int, ranks.split(", "))) == list(range(1, 11))
    page.touchscreen.tap(*middle(on_chart(page, "1")))
    expect(page.locator("#details")).to_contain_text(worst.text)

    day = found.daily.index(sorted(found.daily)[900])
    journeys = trace_plan(evening.instance, simulated_day(evening.instance, evening.plan, day)).journeys
    late, name, due = max(
        (it.departed - it.departure.time, it.departure.id, it.departure.time) for it in journeys.values()
    )
    standing = page.locator("#drawing .standing", has_text=name)
    page.click("#replay-day")
    expect(page.locator("#time")).to_have_value(str(due))
    expect(standing).to_contain_text(f"{name} +{round(late / 60)}")
    page.select_option("#toolbar .which-day", "The plan")
    expect(standing).to_have_count(0)


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float
    text: str = ""
    size: float = 0

    @classmethod
    def of(cls, fields, scale=1, *words):
        return cls(*(float(fields[name]) / scale for name in cls._fields[:4]), *words)


def touch(one, other):
    across = min(one.left + one.width, other.left + other.width) - max(one.left, other.left)
    return (
        across > 0.5 and min(one.top + one.height, other.top + other.height) - max(one.top, other.top) > 0.5
    )


def printed(page, paper):
    """Each page's width and texts, in points, as poppler reads them."""
    command = ["pdftohtml", "-xml", "-stdout", "-i", "-zoom", "3", "-", "-"]
    output = subprocess.run(command, input=page.pdf(format=paper), capture_output=True, check=True).stdout
    document = ElementTree.fromstring(output)
    sizes = {font.get("id"): int(font.get("size")) / 3 for font in document.iter("fontspec")}
    return [
        (
            float(sheet.get("width")) / 3,
            [
                Box.of(it.attrib, 3, "".join(it.itertext()), sizes[it.get("font")])
                for it in sheet.iter("text")
            ],
        )
        for sheet in document.iter("page")
    ]


@prints
@pytest.mark.parametrize("paper", ["A4", "A3"])
def test_the_sheet_names_every_call_in_seven_points_with_no_name_on_another(page, paper):
    page.evaluate("window.print = () => {}")
    page.click("#print-sheet")
    sheets = [texts for _, texts in printed(page, paper)]
    assert len(sheets) > 1
    for number, texts in enumerate(sheets, 1):
        assert f"page {number} of {len(sheets)}" in " ".join(it.text for it in texts)
        assert min(it.size for it in texts) >= 7
        assert not [pair for pair in combinations(texts, 2) if touch(*pair)]
    words = " ".join(it.text for texts in sheets for it in texts)
    assert {name for turn in TURNS for name in turn[:2]} <= set(words.split())
    assert "Lost calls Late" in words and "2030-05-07 0" in words
    long_stay, visitor = (next(it for it in sheets[0] if name in it.text) for name in ("Early", "9000"))
    assert abs(long_stay.top - visitor.top) > long_stay.height


@prints
def test_the_whole_page_prints_with_the_whole_chart(page):
    sheets = printed(page, "A4")
    ((width, texts),) = [it for it in sheets if any(text.text == "Occupancy" for text in it[1])]
    assert {"Platform 1", "Throat", "17:00", "02:00"} <= {it.text for it in texts}
    assert max(it.left + it.width for it in texts) < width
