"""The page, driven in headless Chromium."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright

from pipeline.dispatch.report.page import format_page
from pipeline.run import CheckedPlan, Source
from shunter.dispatch import Event, Instance, Operation, Solution, Term, Use, check
from tests.pipeline.site.test_report_page import CHROMIUM

SCRIPT = "</script><img src=x onerror=alert(1)>"
TRAIN = (Operation(60, (1,), resources=(Use(SCRIPT, 30),)), Operation(0, ()))
STAYING = (TRAIN[0], Operation(0, (), resources=(Use("siding"),)))
INSTANCE = Instance(SCRIPT, (TRAIN, STAYING), (Term(1, 1, 60, 2),), ("first", SCRIPT))
SOLUTION = Solution(180, (Event(0, 0, 0), Event(60, 0, 1), Event(90, 1, 0), Event(150, 1, 1)))


def page_of(solution):
    return format_page(CheckedPlan(INSTANCE, Source(), solution, check(INSTANCE, solution)))


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the path")
def test_a_train_is_followed_and_its_name_stays_text(tmp_path):
    path, noise = tmp_path / "report.html", []
    path.write_text(page_of(SOLUTION), encoding="utf-8")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.on("pageerror", lambda error: noise.append(str(error)))
        page.on("dialog", lambda dialog: (noise.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        expect(page.locator("#delays tr").nth(1).locator("td")).to_have_text([SCRIPT, "00:01:30", "180"])
        expect(page.locator("#delay-chart .point")).to_have_count(2)
        page.get_by_role("button", name="first").click()
        expect(page.locator("#use .ytick")).to_have_count(1)
        page.get_by_role("button", name="Stop following first").click()
        expect(page.locator("#use .ytick")).to_have_count(2)
        first, second = json.loads(page.locator("#data").text_content())["trains"]
        assert first["holds"] == [{"resource": SCRIPT, "begin": 0, "end": 60, "free": 90}]
        assert second["holds"] == [
            {"resource": SCRIPT, "begin": 90, "end": 150, "free": 180},
            {"resource": "siding", "begin": 150, "end": None, "free": 150},
        ]
        assert page.locator("img").count() == 0
    assert noise == []


def test_a_broken_solution_is_shown_with_its_violations():
    assert "train first has no events" in page_of(replace(SOLUTION, events=SOLUTION.events[2:]))
