"""The pages as a browser shows them. Only local files are opened."""

import shutil

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from hopbench.cli import app

playwright = pytest.importorskip("playwright.sync_api")

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
UNFOLD = "document.querySelectorAll('details').forEach(each => each.open = true)"
LINKS_AWAY = """[...document.links].map(link => link.getAttribute('href'))
    .filter(href => !(href.startsWith('#') && document.getElementById(href.slice(1))))"""
OVERHANG = "document.documentElement.scrollWidth - document.documentElement.clientWidth"

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    folder = tmp_path_factory.mktemp("comparison")
    names = ["short", "other", "a_name_with_nowhere_to_break_" * 3]
    index = pd.MultiIndex.from_product([names, range(6)], names=["algorithm", "instance"])
    table = index.to_frame(index=False).assign(cost=np.random.default_rng(0).random(18))
    table.to_csv(folder / "results.csv", index=False)
    arguments = ["compare", str(folder / "results.csv"), "--out", str(folder / "out")]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    return folder / "out"


@pytest.mark.parametrize(
    ("report", "file", "leads_to"),
    [
        ("reproduction", "index.html", ["appendix.html"]),
        ("reproduction", "appendix.html", ["index.html"]),
        ("comparison", "index.html", []),
    ],
)
def test_a_page_opens_cleanly_and_fits_a_phone(browser, report, file, leads_to, request):
    page = browser.new_page(viewport={"width": 390, "height": 844})
    complaints, fetched = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda each: fetched.append(each.url))
    address = (request.getfixturevalue(report) / file).as_uri()
    page.goto(address)
    page.evaluate(UNFOLD)

    assert complaints == []
    assert [url for url in fetched if not url.startswith("data:")] == [address]
    assert page.evaluate("document.links.length") > 0
    assert page.evaluate(LINKS_AWAY) == leads_to
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths and all(widths)
    assert page.evaluate(OVERHANG) == 0


def test_the_first_screen_has_the_three_answers(browser, reproduction):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto((reproduction / "index.html").as_uri())
    answers = page.locator("#summary li")
    assert answers.count() == 3
    assert answers.last.bounding_box()["y"] <= 800
