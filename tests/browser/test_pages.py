"""The reports as a reader meets them, on a laptop and on a phone."""

import re
from functools import cache

import numpy as np
import pytest
from playwright.sync_api import expect

import netgen
from netgen.chips.designs import reference_design
from netgen.core.units import parse

pytestmark = pytest.mark.ngspice

TITLE = '</script><img src=x onerror=alert(1)> & <b>"bold"</b> {{ 6 * 7 }}'
RUNS = {
    "run": ("MAP3612", "typical", {"title": TITLE, "supply.vin": "210V"}),
    "fault": ("MAP3612", "ds_short", {"supply.cutoff": None}),
    "strings": ("MAP3242", "dimming", {}),
}
KINDS = [*RUNS, "loop", "sweep", "review"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    @cache
    def result_and_page(kind):
        out = tmp_path_factory.mktemp(kind)
        if kind == "loop":
            return netgen.loop_gain(reference_design("HV9982", "typical"), out), out / "loop.html"
        if kind == "review":
            design = reference_design("MAP3612", "typical", {"title": TITLE, "review.pwm_frequency": "1kHz"})
            return netgen.review(design, out, all_faults=True), out / "review.html"
        if kind == "sweep":
            design, vary = reference_design("MAP3612", "typical"), {"supply.vin": [180, 200, 220]}
            return netgen.run_sweep(design, out, vary=vary, monte_carlo=4), out / "report.html"
        return netgen.run(reference_design(*RUNS[kind]), out), out / "report.html"

    return result_and_page


def view(page):
    """The ends of the first chart's axis, once it is drawn."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    figure = page.locator("figure.chart").first
    return np.array([float(figure.get_attribute(f"data-{end}")) for end in ("start", "end")])


def panel(page, title):
    return page.locator(".panel", has=page.get_by_text(title, exact=True)).first


def points(page, title, *shares):
    area = panel(page, title).locator(".u-over")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    return [(box["x"] + share * box["width"], box["y"] + box["height"] / 2) for share in shares]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def readout(page, title, unit):
    return parse(panel(page, title).locator("output").first.inner_text().replace("−", "-"), unit)


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_opens_with_its_verdict_and_a_picture_and_fits_the_screen(
    kind, screen, made, visit, photograph
):
    result, path = made(kind)
    page = visit(path, screen)
    photograph(page, f"{kind}-{screen}")
    photograph(page, f"{kind}-{screen}-whole", full_page=True)
    width, height = page.viewport_size.values()

    assert path.stat().st_size < 5e6
    expect(page.locator(".verdict strong").first).to_have_text(result.verdict.upper())
    expect(page.locator(".verdict strong").first).to_be_in_viewport()
    first = page.locator("canvas").first
    assert first.bounding_box()["y"] < (1 if screen == "laptop" else 1.5) * height
    coloured = """(canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((red, i) => i % 4 === 0 && data[i + 3] && Math.abs(data[i + 1] - red) > 50).length;
    }"""
    assert first.evaluate(coloured) > 100
    expect(page.locator("td.pass:text-is('pass'):visible")).to_have_count(0)

    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    view(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_users_text_stays_text(made, visit):
    page = visit(made("run")[1])
    expect(page.locator("h1")).to_have_text(TITLE)
    expect(page.locator(".changes")).to_contain_text(re.compile(r"supply\.vin ?= ?210"))
    expect(page.locator("img")).to_have_count(0)


def test_a_mouse_zooms_pans_and_resets(made, visit):
    result, path = made("run")
    page, end = visit(path), result.waveforms.end
    assert view(page) == pytest.approx([0, end])
    drag(page, *points(page, "Inductor", 0.5, 0.75))
    assert view(page) / end == pytest.approx([0.5, 0.75], abs=0.005)

    page.keyboard.down("Shift")
    drag(page, *points(page, "LED current", 0.2, 0.6))  # the panels share the axis
    page.keyboard.up("Shift")
    assert view(page) / end == pytest.approx([0.4, 0.65], abs=0.005)

    page.mouse.wheel(0, -300)
    page.wait_for_timeout(200)
    start, stop = view(page) / end
    assert stop - start < 0.15
    assert start + 0.6 * (stop - start) == pytest.approx(0.55, abs=0.005)  # what is under the pointer stays

    page.mouse.dblclick(*points(page, "Output", 0.5)[0])
    assert view(page) == pytest.approx([0, end])


def test_two_fingers_zoom_and_a_tap_reads(made, visit, photograph):
    result, path = made("run")
    page = visit(path, "phone")
    session, whole = page.context.new_cdp_session(page), view(page)
    for kind, shares in (("Start", (0.4, 0.6)), ("Move", (0.3, 0.7)), ("Move", (0.1, 0.9)), ("End", ())):
        fingers = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(points(page, "Output", *shares))]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    assert view(page) / whole[1] == pytest.approx([0.375, 0.625], abs=0.02)
    page.touchscreen.tap(*points(page, "Output", 0.5)[0])
    assert readout(page, "Output", "V") == pytest.approx(result.measurements["vout1.mean"], rel=0.02)
    photograph(page, "pinched-phone")


def test_the_cursor_reads_what_was_simulated_and_one_edge_can_be_seen(made, visit, photograph):
    result, path = made("run")
    page, waves = visit(path), result.waveforms
    page.get_by_role("button", name="A few cycles").click()
    start, end = view(page)
    assert (end - start) * result.measurements["sw1.frequency"] == pytest.approx(4, rel=0.01)
    for share in (0.1, 0.45, 0.8):
        page.mouse.move(*points(page, "Output", share)[0])
        simulated = np.interp(start + share * (end - start), waves.time, waves["il1"].values)
        assert readout(page, "Inductor", "A") == pytest.approx(simulated, abs=0.003)
    photograph(page, "cycles-laptop")

    for _ in range(6):  # the middle of four cycles is a turn-on
        page.get_by_role("button", name="Zoom in").click()
    assert np.ptp(view(page)) < 300e-9
    volts = []
    for share in (0.02, 0.98):
        page.mouse.move(*points(page, "Switch node", share)[0])
        volts.append(readout(page, "Switch node", "V"))
    assert volts == pytest.approx([211, 1], abs=3)
    photograph(page, "edge-laptop")


def test_a_line_of_the_story_leads_to_its_moment(made, visit, photograph):
    result, path = made("fault")
    page = visit(path)
    n, line = next((n, line) for n, line in enumerate(result.story) if line.protection)
    page.locator(f"[data-event='{n}'] button").click()
    start, end = view(page)
    assert start < line.time < end < start + result.waveforms.end / 5
    photograph(page, "protection-laptop")


def test_a_reviews_fault_leads_to_its_test_and_its_waveforms(made, visit, photograph):
    page = visit(made("review")[1])
    expect(page.locator("h1")).to_have_text(TITLE)
    page.get_by_role("link", name="LEDs of channel 1 are shorted").click()
    test = page.locator("#fault_led_short1")
    expect(test).to_be_in_viewport()
    test.get_by_text("Waveforms").click()
    test.get_by_role("button", name="The fault").click()
    expect(test.locator(".status")).to_contain_text(re.compile(r"\D\d\d\.\d+ µs in view"))
    photograph(page, "review-fault-laptop")


def test_without_scripts_there_is_still_a_picture(made, visit, photograph):
    page = visit(made("strings")[1], scripts=False)
    expect(page.get_by_role("img", name="LED current")).to_be_visible()
    photograph(page, "no-scripts-laptop")
