"""The report in a real browser."""

import csv
import io
import re
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

import afe
from afe.report.page import SECTIONS
from afe.report.schematic import drawings

HOSTILE = '=1+1</script><img src=x onerror="alert(1)"><!--<script> & {{ 7*7 }}\nnext'
BODE = "#response figure.chart >> nth=0"


def written(design, folders):
    folder = folders.mktemp("report")
    afe.write_report(design, folder)
    return (folder / "report.html").as_uri()


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    return written(afe.load("wireless-emg"), tmp_path_factory)


@pytest.fixture(scope="module")
def low_pass(tmp_path_factory):
    """A cutoff of 100 Hz, and the hostile text wherever a user can put some."""
    words = {"name": HOSTILE, "note": HOSTILE}
    design = afe.Design(
        [afe.RCLowPass(R="10k", C="159.155n", **words)],
        citation=HOSTILE,
        spec={"gain": [2, 3], "high_cutoff": [90, 110]},
        waivers=[{"rule": "spec", "reason": HOSTILE}],
        # The last point is 3 dB high: far outside what 1 % and 5 % parts can do.
        bench=[{"frequency_hz": [50, 100, 1000], "gain_db": [-0.97, -3.01, -17.04], **words}],
        measured=[{"quantity": "high_cutoff", "value": 150, **words}],
        **words,
    )
    return written(design, tmp_path_factory)


@pytest.fixture
def visit(browser):
    """Open a page; the test fails on any console message, script error, dialog or request."""
    trouble, pages = [], []

    def opened(address, width=1280):
        page = browser.new_page(viewport={"width": width, "height": 900})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happened: trouble.append(happened))
        own = (address, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or trouble.append(request))
        page.goto(address)
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert not trouble


def tick(figure, label):
    """The middle of an x tick's label, and a height inside the first panel."""
    figure.scroll_into_view_if_needed()
    box = figure.locator(".canvas text[text-anchor=middle]").get_by_text(label, exact=True).bounding_box()
    return box["x"] + box["width"] / 2, figure.locator(".canvas").bounding_box()["y"] + 60


def saved(page, figure, kind):
    with page.expect_download() as download:
        figure.get_by_role("button", name=f"Save as {kind}").click()
    assert download.value.suggested_filename.endswith(f".{kind.lower()}")
    return download.value.path().read_bytes()


def test_every_section_plot_and_schematic_is_there(visit, board):
    page = visit(board)
    assert page.locator("section").evaluate_all("all => all.map(s => s.id)") == [
        name
        for name in SECTIONS
        if name != "diagnosis"  # its bench curve agrees
    ]
    assert page.locator("#schematic svg").count() == len(drawings(afe.load("wireless-emg")))
    for section in ("response", "bench", "noise", "cmrr", "headroom", "tolerance"):
        assert page.locator(f"#{section} figure.chart").count(), section
    sizes = page.locator("figure.chart").evaluate_all(
        "all => all.map(f => [...f.querySelectorAll('.series')].map(s => s.getBBox().width))"
    )
    assert all(widths and min(widths) > 0 for widths in sizes)
    legend = page.locator(BODE).locator(".legend button").all_inner_texts()
    assert {"as built", "ideal amplifiers", "ngspice", "tolerances, worst case"} <= set(legend)
    assert "0.54 dB rms" in page.inner_text("#bench")  # worked out apart, from the published sweep
    assert "no medical safety approval" in page.inner_text("#sign_off")
    assert page.locator("#stages mfrac").count() >= 6


# The labels of any chart that overlap one another, or leave the picture.
CLASHES = """all => all.flatMap(svg => {
  const frame = svg.getBoundingClientRect();
  const labels = [...svg.querySelectorAll('text')].filter(t => t.textContent);
  const boxes = labels.map(t => t.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1
    && a.top < b.bottom - 3 && b.top < a.bottom - 3;
  const out = a => a.left < frame.left - 2 || a.right > frame.right + 2 || a.top < frame.top - 2;
  return labels.filter((_, k) => out(boxes[k]) || boxes.slice(0, k).some(b => meet(b, boxes[k])))
    .map(t => svg.ariaLabel + ': ' + t.textContent);
})"""


@pytest.mark.parametrize("width", [360, 1280])
def test_it_fits_the_window_and_no_labels_clash(visit, board, width):
    page = visit(board, width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator(".canvas > svg").evaluate_all(CLASHES) == []


def test_it_prints_without_its_controls_and_nothing_runs_off_the_paper(visit, board):
    page = visit(board, 688)  # A4, less the margins
    assert 5 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 25
    page.emulate_media(media="print")
    assert not page.locator("nav").is_visible()
    assert not page.locator(".tools").first.is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 688


def test_the_pointer_reads_the_curves(visit, low_pass):
    page = visit(low_pass)
    figure = page.locator(BODE)
    page.mouse.move(*tick(figure, "100"))
    assert figure.locator(".tip b").inner_text() == "100 Hz"
    assert figure.locator(".tip div", has_text="as built").locator("span").all_inner_texts() == [
        "−3.01 dB",
        "−45°",
    ]


def test_every_kind_of_plot_answers_the_pointer(visit, board):
    for figure in visit(board).locator("figure.chart").all():
        canvas = figure.locator(".canvas")
        canvas.hover(position={"x": 0.6 * canvas.bounding_box()["width"], "y": 20})
        assert re.search(r"\d", figure.locator(".tip span").first.inner_text())
        assert figure.locator(".tip").is_visible()


def test_a_drag_zooms_and_a_double_click_goes_back(visit, low_pass):
    page = visit(low_pass)
    figure = page.locator(BODE)
    labels = figure.locator(".canvas text[text-anchor=middle]")
    whole, start, end = labels.all_text_contents(), tick(figure, "10"), tick(figure, "1k")
    page.mouse.move(start[0] - 5, start[1])
    page.mouse.down()
    page.mouse.move(end[0] + 5, end[1])
    page.mouse.up()
    assert [text for text in labels.all_text_contents() if text[0].isdigit()] == [
        "10",
        "20",
        "50",
        "100",
        "200",
        "500",
        "1k",
    ]
    page.mouse.dblclick(*end)
    assert labels.all_text_contents() == whole
    figure.get_by_role("button", name="Zoom in").click()
    assert "0.1" not in labels.all_text_contents()


def test_the_legend_switches_a_curve_off_and_on(visit, low_pass):
    figure = visit(low_pass).locator(BODE)
    for count in (0, 2):  # in gain and in phase
        figure.get_by_role("button", name="ngspice").click()
        assert figure.locator(".series[data-label=ngspice]").count() == count


def test_a_plot_saves_as_svg_png_and_csv(visit, low_pass):
    page = visit(low_pass)
    figure = page.locator(BODE)
    words = list(ElementTree.fromstring(saved(page, figure, "SVG")).itertext())
    assert {"Gain and phase", "as built", "Frequency (Hz)", HOSTILE} <= set(words)
    pixels = imread(io.BytesIO(saved(page, figure, "PNG")))
    assert pixels.shape[1] > 1000
    assert 0.01 < np.mean(pixels[..., :3].min(axis=2) < 0.8) < 0.3
    header, *rows = csv.reader(io.StringIO(saved(page, figure, "CSV").decode("utf-8-sig")))
    column = header.index("as built: Gain (dB)")
    assert header[column - 1] == "Frequency (Hz)"
    f, gain = np.array([row[column - 1 : column + 1] for row in rows], float).T
    assert gain == pytest.approx(-10 * np.log10(1 + (f / 100) ** 2), abs=1e-4)
    assert header[-1].startswith("'=1+1</script>")
    assert "\n" not in header[-1]


def test_text_stays_text(visit, low_pass):
    page = visit(low_pass)
    assert page.locator("h1").text_content() == HOSTILE
    assert page.locator("img").count() == 0
    for section in ("headline", "findings", "schematic", "bill", "stages", "response", "bench", "noise"):
        assert HOSTILE.split("\n")[0] in page.text_content(f"#{section}"), section


def test_limits_and_bench_data_get_their_verdicts(visit, low_pass):
    page = visit(low_pass)
    assert page.locator(".card .tag").all_inner_texts() == ["not met", "met"]
    assert "error, waived" in page.inner_text("#findings")
    assert "can account for 2 of the 3" in page.inner_text("#bench")
    assert "unexplained" in page.inner_text("#diagnosis")  # no one value moves the last point alone
    assert HOSTILE.split("\n")[0] in page.text_content("#diagnosis h3")
    assert page.locator("#bench td .tag").all_inner_texts() == ["no"]


def test_findings_give_the_schematics_designators(visit, board):
    # The in-amp comes first, so its parts are the first of their kinds.
    assert "On the schematic, in-amp.CG is C1." in visit(board).inner_text("#findings")


def test_a_doubtful_figure_is_spelt_out_once(visit, board):
    page = visit(board)
    assert page.inner_text("main").count("gain-bandwidth product") == 1
    assert "listed above, of AD713" in page.inner_text("#tolerance .caveats")


def test_warnings_from_sizing_and_reading_are_on_the_page(visit, tmp_path_factory, tmp_path):
    (tmp_path / "rc.csv").write_text("f (Hz),gain (dB)\n0.001,-3\n0.002,clipped\n0.01,-20\n")
    with warnings.catch_warnings(action="ignore", category=afe.AfeWarning):
        design = afe.Design([afe.LowPass("1mHz")], bench=[{"file": tmp_path / "rc.csv"}])
        assert design.components  # sized, and warned of, before the report
        findings = visit(written(design, tmp_path_factory)).inner_text("#findings")
    assert "outside the usual" in findings
    assert "'clipped' in column 2" in findings


def test_a_converters_own_amplifier_shows_no_pins_that_it_lacks(visit, tmp_path_factory):
    page = visit(written(afe.load("sleeve-emg"), tmp_path_factory))
    assert "U1 input" in page.inner_text("#headroom")
    assert "U1 REF" not in page.inner_text("#headroom")
    assert "the converter ends the band at 131 Hz" in page.inner_text("#headline")  # 0.262 × 500 S/s
