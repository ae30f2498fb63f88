"""Times a slider step to the redrawn curve in Chromium, beside a bare Streamlit page, and then large tables."""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page

from benchmarks.chromium import DESKTOP, chromium, serving, settle, visit
from benchmarks.estimators import simulated_cohort

ROUNDS, STEPS = 5, 6
SLIDERS = {
    "life_table": "Target hazard ×",
    "hazard_ratio": "Treatment events",
    "subdistribution": "CIF at the end",
    "death_probability": "Annual risk (%)",
    "constant_hazards": "Step Δ",
}
BARE = (
    *(sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("bare_page.py").resolve())),
    *("--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"),
    *("--logger.hideWelcomeMessage=true", "--server.port"),  # the welcome would look up a public address
)
# From the key going down to the frame after the one in which a drawn curve differs.
STOPWATCH = """() => {
  const drawn = () => [...document.querySelectorAll('.js-line')].map(line => line.getAttribute('d')).join();
  const before = drawn();
  window.elapsed = new Promise(resolve => document.addEventListener('keydown', () => {
    const began = performance.now(), done = () => resolve(performance.now() - began);
    const look = () => requestAnimationFrame(drawn() && drawn() !== before ? done : look);
    look();
  }, {once: true, capture: true}));
}"""


def step_times(page: Page, slider: str, steps: int = STEPS) -> list[float]:
    page.bring_to_front()
    times = []
    for step in range(steps):
        page.evaluate(STOPWATCH)
        page.get_by_role("slider", name=slider).press("ArrowRight" if step < steps / 2 else "ArrowLeft")
        times.append(float(page.evaluate("window.elapsed")))
        settle(page)
    return times


def opened(browser: Browser, url: str) -> Page:
    return visit(browser.new_page(viewport=DESKTOP), url)


def compare_with_bare_page(browser: Browser, url: str) -> None:
    with serving(BARE) as bare:
        pages = {"bare page": (opened(browser, bare.url), "Rate")}
        pages |= {route: (opened(browser, f"{url}/{route}"), slider) for route, slider in SLIDERS.items()}
        times: dict[str, list[float]] = {name: [] for name in pages}
        for _ in range(ROUNDS):  # in turns, so that a busy moment falls on all alike
            for name, (page, slider) in pages.items():
                times[name] += step_times(page, slider)
        for name, (page, _) in pages.items():
            print(f"{name}: {median(times[name]):.0f} ms, ratio {median(times[name]) / median(times['bare page']):.2f}")
            page.close()


def seconds_to_load(page: Page, name: str, text: str, shown: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / name).write_text(text)
        page.get_by_role("button", name="Upload", exact=True).click()
        began = time.perf_counter()
        page.locator("input[type=file]").set_input_files(file)
        return seconds_until(page, shown, began)


def seconds_until(page: Page, shown: str, began: float) -> float:
    page.locator(".hz-figures", has_text=shown).wait_for()
    page.wait_for_selector('[data-test-script-state="notRunning"]')
    return time.perf_counter() - began


def large_tables(browser: Browser, url: str) -> None:
    page = opened(browser, f"{url}/life_table")
    rows = "\n".join(f"{row},{row + 1},{200_000 - 10 * row},6,3,1" for row in range(10_000))
    print(f"10,000 intervals: {seconds_to_load(page, 'intervals.csv', rows, '60,000'):.1f} s to load")
    print(f"  a slider step: {median(step_times(page, SLIDERS['life_table'])):.0f} ms")
    page = opened(browser, f"{url}/cumulative_incidence")
    cohort = simulated_cohort(1_000_000, tied=False).round(4).to_csv(index=False)
    print(f"1,000,000 subjects: {seconds_to_load(page, 'cohort.csv', cohort, '1,000,000'):.1f} s to load and estimate")
    began = time.perf_counter()
    page.get_by_role("radio", name="99").click()
    print(f"  another confidence level: {seconds_until(page, '99% CI', began):.1f} s")
    began = time.perf_counter()
    page.get_by_role("link", name="Regression").click()
    print(f"  both regressions on one covariate: {seconds_until(page, 'Fine–Gray ratio', began):.1f} s")


def main() -> None:
    with chromium() as browser, serving() as server:
        compare_with_bare_page(browser, server.url)
        large_tables(browser, server.url)


if __name__ == "__main__":
    main()
