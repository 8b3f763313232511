"""The page, driven in headless Chromium as a planner would use it."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from pipeline.result import Sample
from pipeline.run import CheckedPlan, Source
from pipeline.site.report.page import format_page
from shunter.site import Plan, check, read_instance, read_plan
from shunter.site.instance import Closure, Kind, Resource
from tests.pipeline.depot_day import CATEGORY, FORMULA, HOUR, SCRIPT, depot_day

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the path")
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, tmp_path):
    @contextmanager
    def open_page(instance, plan, history=()):
        """On leaving, the page must have logged nothing, opened no dialog and asked for nothing."""
        path = tmp_path / "report.html"
        judged = CheckedPlan(instance, Source(), plan, check(instance, plan), history)
        path.write_text(format_page(judged), encoding="utf-8")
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


def middle(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def on_chart(page, text):
    return page.locator("#timeline").get_by_text(text, exact=True).first


def search(page, name):
    page.fill("#search", name)
    page.press("#search", "Enter")


def test_zoom_search_and_click_on_the_real_week(opened, data):
    with pytest.warns(UserWarning, match="uncovCost"):
        instance = read_instance(data / "roadef/sncf-week")
    with opened(instance, read_plan(data / "roadef/plans/sncf-week.csv")) as page:
        expect(page.locator("#cost")).to_contain_text("211,684.16")
        expect(page.locator("#uncovered tbody tr")).to_have_count(157)
        period = page.locator("#toolbar output")
        expect(period).to_have_text("d1 00:00 to d7 24:00")
        page.select_option("#toolbar select", label="Day 3")
        page.get_by_title("One hour").click()
        expect(period).to_have_text("d3 11:30 to d3 12:30")
        current = page.evaluate("timeline.node.layout.shapes.length")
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


def test_dragging_zooms_and_the_buttons_go_down_to_a_minute(opened):
    with opened(*depot_day()) as page:
        period = page.locator("#toolbar output")
        (left, _), (right, _) = middle(on_chart(page, "06:00")), middle(on_chart(page, "12:00"))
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
        search(page, "</script>")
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
        expect(page.locator("#details")).to_contain_text("Not found")
        page.fill("#filter", "out-late")
        expect(page.locator("#uncovered tbody tr:visible", has_text="departure")).to_have_count(1)
