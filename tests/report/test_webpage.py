import os
import shutil

import pytest

from tests.report.browser import Browser
from tests.report.names import FORMULA, MARKUP, PLACES, SCRIPT


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = shutil.which("chromium")
    if not program or os.name != "posix":
        pytest.skip("Chromium is not installed")
    made = Browser(program, tmp_path_factory.mktemp("profile"))
    yield made
    made.close()


def overlay(browser):
    (text,) = browser.texts(".stage figure")
    return " ".join(text.split())


def check_quiet(browser, path):
    """It has needed no other file, and nothing has gone wrong."""
    urls = [event["request"]["url"] for event in browser.heard("Network.requestWillBeSent")]
    assert [url for url in urls if not url.startswith("data:")] == [path.as_uri()]
    assert browser.heard("Runtime.exceptionThrown") + browser.heard("Log.entryAdded") == []


def test_a_reviewer_clicks_through_alternatives_and_overlays(browser, write, junctions):
    path = write(junctions, "a.html")
    browser.open(path)
    assert browser.texts(".lead")[0].startswith("The figures favour Junction")
    assert browser.texts(".stage figure") == []
    browser.click("Junction 1 in detail")
    assert overlay(browser).startswith("Track plan")
    browser.click("Junction capacity")
    assert overlay(browser).startswith("Groups")
    assert browser.texts("dd")[0] == "83.7 trains/h"
    browser.click("Bottleneck")
    assert "8.60 min" in overlay(browser)
    browser.click("Junction 2 in detail")
    assert "6.40 min" in overlay(browser)
    browser.press("ArrowRight")
    assert "6.20 min" in overlay(browser)
    assert browser.texts("dd")[1] == "113.7 trains/h"
    browser.click("Difference from the baseline")
    assert "Against Junction 1" in overlay(browser)
    assert browser.texts("h4") == ["Changes from Junction 1"]
    ids = browser.value("[...document.querySelectorAll('[id]')].map(e => e.id)")
    assert len(ids) == len(set(ids)) > 20  # Or one picture would be clipped to another's shape.
    check_quiet(browser, path)


def test_names_stay_text(browser, write, odd):
    path = write(odd, "a.html", title=SCRIPT, author=PLACES)
    browser.open(path)
    assert browser.value("document.title") == SCRIPT
    assert browser.texts("#chapters button")[3:5] == [MARKUP, FORMULA]
    browser.click(MARKUP)
    assert {MARKUP, "Łódź"} <= set(browser.texts("svg text"))
    browser.click("Basis")
    assert {FORMULA, SCRIPT, PLACES} <= set(browser.texts("td"))
    assert browser.value("document.images.length + document.scripts.length") == 1
    check_quiet(browser, path)


def test_without_scripts_everything_is_shown(browser, write, junctions):
    browser.open(write(junctions, "a.html", ["locking"]), scripts=False)
    assert browser.texts("h2") == browser.value(
        "[...document.querySelectorAll('#chapters button')].map(b => b.textContent)"
    )
    assert len(browser.texts(".stage figure")) == 3 * 3 + 2
