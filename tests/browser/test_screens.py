"""The projector's screen and the phone's."""

import math

from playwright.sync_api import expect

from benchmarks.chromium import settle
from hazcalc.analyses.catalogue import BY_ROUTE
from tests.browser.actions import figure, go_to, tap

PROJECTOR, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 844}


def assert_on_stage(page, sliders=True):
    stage = page.locator(".st-key-stage")
    chart = stage.locator(".hz-cohort, .js-plotly-plot .main-svg").first
    shown = [chart, stage.locator(".hz-leading"), page.locator("h1")]
    for one in shown + [page.get_by_role("slider").first] * sliders:
        expect(one).to_be_in_viewport(ratio=1)
    assert chart.bounding_box()["height"] >= 340


def test_every_lesson_and_page_fits_the_projector(open_page, server):
    page = open_page(f"{server.url}/simulation?present=1", viewport=PROJECTOR)
    for number in "2345671":
        question = page.locator(".hz-question").inner_text()
        page.locator(".st-key-lessons").get_by_role("button", name=f"{number} ·").click()
        expect(page.locator(".hz-question")).not_to_have_text(question)
        settle(page)
        page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
        assert_on_stage(page)
        expect(page.locator(".hz-question")).to_be_in_viewport(ratio=1)
    for entry in BY_ROUTE.values():
        if entry.route != "simulation":
            go_to(page, entry.title)
            assert_on_stage(page, sliders=entry.route != "data")


def assert_fits_the_phone(page):
    expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(18, 23, 30)")
    assert page.locator("[data-testid=stException], [data-testid=stAlert]").count() == 0
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def move_a_slider_with_a_finger(page):
    slider = page.locator(".st-key-dock").get_by_role("slider", name="Step Δ")
    box = slider.bounding_box()
    tap(page, box["x"] + box["width"] - 2, box["y"] + box["height"] / 2)
    expect(figure(page, "Any event, exact")).to_have_text(f"{1 - math.exp(-0.08 * 20):.2%}")
    for one in (slider, figure(page, "Any event, exact")):
        expect(one).to_be_in_viewport(ratio=1)
    page.wait_for_url("**step=20")


def test_on_a_phone_every_page_is_reachable_and_fits_and_a_finger_moves_the_result_in_view(open_page, server):
    page = open_page(server.url, viewport=PHONE, color_scheme="dark")
    assert_fits_the_phone(page)
    for menu in page.locator(".st-key-navigation").get_by_role("button").all():
        expect(menu).to_be_in_viewport(ratio=1)
    for entry in BY_ROUTE.values():
        go_to(page, entry.title)
        page.wait_for_selector(".js-plotly-plot .main-svg")
        assert_fits_the_phone(page)
        if entry.route == "constant_hazards":
            move_a_slider_with_a_finger(page)
