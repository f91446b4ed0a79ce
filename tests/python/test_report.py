"""report.html in headless Chromium, against the tables beside it."""

import os
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright
from support import PRESETS, experiment, read, spikephase

pytestmark = pytest.mark.system

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]
on_presets = pytest.mark.parametrize("name", PRESETS)


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "these tests need the system's chromium on the PATH"
    with sync_playwright() as playwright:
        # Chromium's sandbox refuses to start as root.
        yield playwright.chromium.launch(
            executable_path=program, args=FLAGS, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture
def page(browser: Browser, folder: Path, tmp_path: Path) -> Iterator[Page]:
    """The report, away from its folder. Every test also holds that it logs no error and asks for nothing."""
    address = Path(shutil.copy(folder / "report.html", tmp_path)).as_uri()
    page, errors, requests = browser.new_page(viewport={"width": 1400, "height": 1300}, offline=True), [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


def maps(folder: Path) -> list[pd.DataFrame]:
    """The rows of `hexbins` for each map, in the order of the page's menu."""
    return [rows for _, rows in read(folder, "hexbins").groupby("metric", sort=False)]


def inner(folder: Path, hexagons: pd.DataFrame) -> pd.DataFrame:
    """The hexagons that no edge of their panel cuts, each with its centre as shares of the panel."""
    rows = hexagons.merge(read(folder, "panels"))
    for axis in "xy":
        scaled = np.log if rows[f"{axis}_scale"][0] == "log" else np.asarray
        low, high = scaled(rows[f"{axis}_min"]), scaled(rows[f"{axis}_max"])
        rows[f"{axis}_share"] = (scaled(rows[axis]) - low) / (high - low)
    return rows[rows["x_share"].between(0.01, 0.99) & rows["y_share"].between(0.01, 0.99)]


def point_at(page: Page, hexagon: pd.Series) -> None:
    """Move the mouse to where the tables put a hexagon, whatever the page drew there."""
    frame = page.locator("#hexagons > rect").nth(hexagon["panel"])
    frame.scroll_into_view_if_needed()
    box = frame.bounding_box()
    page.mouse.move(
        box["x"] + hexagon["x_share"] * box["width"], box["y"] + (1 - hexagon["y_share"]) * box["height"]
    )


def numbers(pattern: str, text: str) -> list[float]:
    found = re.search(pattern, text)
    assert found, f"no {pattern} in {text!r}"
    return [float(group) for group in found.groups()]


def attributes(elements: Locator, name: str) -> list[str]:
    return elements.evaluate_all("(all, name) => all.map((one) => one.getAttribute(name))", name)


@on_presets
def test_it_shows_the_figures_the_experiment_and_the_tables(page: Page, folder: Path) -> None:
    widths = page.locator("#figures img").evaluate_all("(all) => all.map((image) => image.naturalWidth)")
    assert len(widths) == len(list(folder.glob("figures/*.png"))) >= 6
    assert min(widths) > 0
    assert page.locator("#experiment pre").text_content() == (folder / "experiment.resolved.toml").read_text(
        "utf-8"
    )
    tables = page.locator("#tables summary code").all_text_contents()
    assert set(tables) == {path.parent.name for path in folder.glob("*/*.parquet")}
    columns = page.locator("#tables details").nth(tables.index("trials")).locator("td code")
    assert columns.all_text_contents() == list(read(folder, "trials"))
    assert (folder / "report.html").stat().st_size < 15e6


@on_presets
def test_hover_gives_the_value_count_and_interval(page: Page, folder: Path) -> None:
    assert page.locator("#map option").count() == len(maps(folder))
    for index, hexagons in enumerate(maps(folder)):
        page.select_option("#map", index=index)
        expect(page.locator(".hexagon")).to_have_count(len(hexagons))
        for _, hexagon in inner(folder, hexagons).sample(4, random_state=index).iterrows():
            point_at(page, hexagon)
            expect(page.locator("#tooltip")).to_be_visible()
            text = page.locator("#tooltip").text_content()
            assert numbers(rf"{hexagon['source']}.*: (\S+)\n", text) == pytest.approx(
                [hexagon["value"]], rel=1e-3
            )
            assert numbers(r"count: (\d+)", text) == [hexagon["count"]]
            if pd.isna(hexagon["low"]):
                assert "no interval" in text
            else:
                want = [hexagon["low"], hexagon["high"]]
                assert numbers(r"interval (\S+) to (\S+)", text) == pytest.approx(want, rel=1e-3)
    page.mouse.move(0, 0)
    expect(page.locator("#tooltip")).to_be_hidden()


@pytest.mark.parametrize(
    ("name", "index", "typical"),
    [
        ("izhikevich-quick", 0, "typical_point_id"),  # a map of points
        ("izhikevich-quick", 1, "typical_trial_id"),
        ("spikeants-quick", 0, "typical_point_id"),
    ],
)
def test_a_click_gives_a_curve_and_a_command_that_runs(
    page: Page, folder: Path, index: int, typical: str, tmp_path: Path
) -> None:
    hexagons = inner(folder, maps(folder)[index])
    hexagon = hexagons.loc[hexagons["value"].idxmax()]
    page.select_option("#map", index=index)
    point_at(page, hexagon)
    page.mouse.down()
    page.mouse.up()

    curve = page.locator("#curve polyline")
    expect(curve).to_be_visible()
    heights = np.array([-float(pair.split(",")[1]) for pair in curve.get_attribute("points").split()])
    trials = read(folder, "trials").query("point_id == @hexagon.typical_point_id")
    if "stimulus" in trials:
        response = trials.sort_values("stimulus")["peak_spikes"].to_numpy()
        assert (heights - heights[0]) / np.ptp(heights) == pytest.approx(response / response.max(), abs=1e-3)
    else:
        assert len(heights) > 100 and np.ptp(heights) > 0
        assert "9999.9" in page.locator("#curve text").all_text_contents()  # the time axis ends with the run

    program, *arguments = shlex.split(page.locator("#detail pre").text_content())
    assert [program, *arguments] == ["spikephase", "replay", ".", hexagon[typical]]
    spikephase(*arguments, "--output", tmp_path / "replay", cwd=folder)
    replayed = pd.concat(map(pd.read_csv, (tmp_path / "replay").rglob("*spikes.csv")))
    assert hexagon["typical_trial_id"] in set(replayed["trial_id"])


@on_presets
def test_the_interval_views_colour_by_the_interval(page: Page, folder: Path) -> None:
    hexagons = maps(folder)[0].assign(width=lambda rows: rows["high"] - rows["low"])
    for view in ("value", "low", "high", "width"):
        page.select_option("#view", view)
        fills = attributes(page.locator(".hexagon"), "fill")
        shown = hexagons.assign(fill=fills)
        known = shown.dropna(subset=view).sort_values(view)
        assert not set(known["fill"]) & set(shown["fill"].drop(known.index)), (
            "no interval has a colour of its own"
        )
        # The palette is ordered by lightness, so sorting by the quantity sorts the colours.
        lightness = [
            np.dot(list(bytes.fromhex(fill[1:7])), [0.2126, 0.7152, 0.0722]) for fill in known["fill"]
        ]
        assert lightness[-1] - lightness[0] > 50, view
        assert np.diff(lightness).min() > -2, view
        assert page.locator("#legend").text_content().startswith("Width") == (view == "width")


@pytest.mark.parametrize("name", ["izhikevich-quick"])
def test_unstable_hexagons_are_outlined_on_request(page: Page, folder: Path) -> None:
    shares = maps(folder)[-1]
    assert experiment(folder)["hexbin"]["metrics"][-1] == "unstable:mean"
    shaped = (shares["value"] >= 0.25).to_numpy()
    assert 0 < shaped.sum() < len(shares)
    unstable = read(folder, "trials")["unstable"]
    expect(page.get_by_role("alert")).to_contain_text(f"{unstable.sum():,} of {len(unstable):,} trials")

    page.select_option("#map", index=len(maps(folder)) - 1)
    want = np.array(attributes(page.locator(".hexagon"), "points"))[shaped]
    page.select_option("#map", index=0)
    expect(page.locator(".outline")).to_have_count(0)
    page.check("#suspect")
    assert attributes(page.locator(".outline"), "points") == list(want)
    page.uncheck("#suspect")
    expect(page.locator(".outline")).to_have_count(0)


@pytest.mark.parametrize("name", ["spikeants-quick", "lif-weak"])
def test_other_models_offer_no_outline(page: Page) -> None:
    expect(page.locator(".hexagon").first).to_be_attached()
    expect(page.locator("#suspect")).to_be_hidden()


@on_presets
def test_the_claims_are_those_of_the_table(page: Page, folder: Path) -> None:
    claims, rows = read(folder, "claims"), page.locator("#claims tbody tr").all()
    assert len(rows) == len(claims) > 0
    for row, claim in zip(rows, claims.itertuples(), strict=True):
        number, text, statistic, criterion, measured, verdict = row.locator("td").all_text_contents()
        assert (number, text, criterion, verdict) == (
            claim.claim_id,
            claim.claim,
            claim.criterion,
            claim.verdict,
        )
        assert statistic.startswith(claim.statistic)
        want = [value for value in (claim.estimate, claim.low, claim.high) if pd.notna(value)]
        shown = [float(word) for word in re.findall(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", measured)]
        assert shown[: len(want)] == pytest.approx(want, rel=1e-2), measured
