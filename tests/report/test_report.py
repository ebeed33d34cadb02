import re
import signal
import subprocess
import sys
import time
from contextlib import closing

import nbformat
import pandas as pd
import psutil
import pytest
from typer.testing import CliRunner

from wgenlib import InputError, write_weather
from wgenlib.cli import app
from wgenlib.explore.widget import figure_widget
from wgenlib.lessons import WIDGET_VIEW, LessonFile, course
from wgenlib.report import build_report
from wgenlib.report.execute import Runner
from wgenlib.report.render import markdown_html

NAMES = ["<script>alert(1)</script>", "=1+1", "$x^$", "../x"]


@pytest.fixture(scope="module")
def report(tmp_path_factory, small_network):
    """Two boxes: one with awkward names, and one station, which cannot support lesson 02."""
    work = tmp_path_factory.mktemp("a folder")
    (work / "my box").mkdir()
    weather = small_network.isel(station=slice(4)).assign_coords(name=("station", NAMES))
    write_weather(weather, work / "my box" / "daily.nc")
    boxes = ["--box", "my box", "--box", "champion"]
    command = [sys.executable, "-m", "wgenlib", "report", *boxes, "--only", "1,02,11"]
    result = subprocess.run(
        [*command, "-p", "years", "20", "--seed", "7"], cwd=work, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return work / "report"


def test_the_index_has_findings_a_comparison_skips_and_provenance(report):
    index = (report / "index.html").read_text("utf-8")
    order = ["The boxes compared", "Findings: Champion, Nebraska</h2>", "Provenance</h2>"]
    assert sorted(order, key=index.index) == order
    for expected in (
        "seed = 7",
        "years = 20",
        "assumed uniform +3",
        "stand-in doubled-CO2",
        "numpy",
    ):
        assert expected in index
    assert "<b>skipped</b>: Maps of patterns need at least four stations." in index
    ratio = pd.read_csv(report / "champion" / "11" / "box-yield-ratios.csv")["ratio"][0]
    assert f"<b>{ratio:.2f}</b>" in index


def test_pages_link_only_to_files_that_are_there(report):
    pages = list(report.rglob("*.html"))
    assert len(pages) == 6
    for page in pages:
        for link in re.findall(r'(?:href|src)="(?!#|data:)([^"]*)"', page.read_text("utf-8")):
            assert (page.parent / link).is_file(), (page.name, link)


def test_station_names_stay_text(report):
    assert not any("<script" in page.read_text("utf-8") for page in report.rglob("*.html"))
    assert "&lt;script&gt;" in (report / "my-box" / "01_stations_and_boxes.html").read_text("utf-8")
    names = pd.read_csv(report / "my-box" / "01" / "stations.csv")["name"]
    assert list(names) == [NAMES[0], "'=1+1", *NAMES[2:]]


def test_executed_notebooks_have_a_figure_in_the_widgets_place(report):
    notebook = nbformat.read(report / "my-box" / "01_stations_and_boxes.ipynb", as_version=4)
    shown = (
        next(cell for cell in notebook.cells if "lesson.explore(" in cell.source).outputs[0].data
    )
    assert "image/png" in shown
    assert WIDGET_VIEW not in shown


def trial_lessons(tmp_path, *codes):
    lessons = []
    for count, code in enumerate(codes, 1):
        number = f"{count:02}"
        cells = [
            nbformat.v4.new_markdown_cell(f"# {number} Trial"),
            nbformat.v4.new_code_cell("box = '1'", metadata={"tags": ["parameters"]}),
            nbformat.v4.new_code_cell(code),
        ]
        path = tmp_path / f"{number}_trial.ipynb"
        metadata = nbformat.read(course("01")[0].path, as_version=4).metadata
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), path)
        lessons.append(LessonFile.read(path))
    return lessons


@pytest.mark.parametrize("fresh", ["", "1"])
def test_lessons_share_a_kernel_until_one_fails_but_no_names(tmp_path, monkeypatch, fresh):
    monkeypatch.setenv("WGEN_FRESH_KERNELS", fresh)
    code = """import os
from wgenlib import remember
print(os.getpid(), "left" in dir(), remember._kept is None, os.environ["WGEN_TABLE_FOLDER"][-2:])
left = 1
"""
    (out := tmp_path / "out").mkdir()
    with closing(Runner()) as runner:
        lessons = trial_lessons(tmp_path, code, code + "1 / 0", code)
        statuses = [runner.run(lesson, {}, out).status for lesson in lessons]
    assert statuses == ["done", "failed", "done"]
    cells = [nbformat.read(path, as_version=4).cells[-1] for path in sorted(out.iterdir())]
    printed = [cell.outputs[0].text.split() for cell in cells]
    assert [row[1:] for row in printed] == [
        ["False", str(bool(fresh)), lesson.number] for lesson in lessons
    ]
    first, second, third = (int(row[0]) for row in printed)
    assert (first == second) == (not fresh) and third != second
    assert [cell.execution_count for cell in cells] == [2, 2, 2]
    assert not any(map(psutil.pid_exists, (first, second, third)))


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_stopped_report_leaves_no_kernel_and_no_draft(tmp_path):
    command = [sys.executable, "-m", "wgenlib", "report", "--box", "champion", "--workers", "2"]
    command += ["--only", "assessment,01,05,06"]
    with psutil.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        while not list(tmp_path.glob("report/.wgen-*/*/*/*.csv")):
            assert process.poll() is None
            time.sleep(0.1)
        kernels = process.children()
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) != 0
    assert kernels and not any(kernel.is_running() for kernel in kernels)
    assert not list(tmp_path.rglob(".wgen-*")) and not list(tmp_path.rglob("*.html"))


def test_a_failed_lesson_is_named_and_the_others_are_kept(tmp_path, monkeypatch):
    lessons = trial_lessons(tmp_path, "1 / 0", "print('fine')", "import os; os._exit(1)")
    monkeypatch.setattr("wgenlib.report.build.course", lambda only: lessons)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "notes.txt").write_text("mine")

    result = CliRunner().invoke(
        app, ["report", "--box", "champion", "--out", str(tmp_path / "out")]
    )
    assert result.exit_code == 1
    assert "01 Trial failed: ZeroDivisionError" in result.output
    assert "03 Trial failed: DeadKernelError" in result.output
    assert "ZeroDivisionError" in (tmp_path / "out" / "index.html").read_text("utf-8")
    assert "fine" in (tmp_path / "out" / "champion" / "02_trial.html").read_text("utf-8")
    assert (tmp_path / "out" / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"boxes": ["champion", "4"]}, "4"),
        ({"only": "42"}, "no lesson '42'"),
        ({"parameters": {"yeers": "5"}}, "Unknown parameter 'yeers'"),
        ({"parameters": {"years": "many"}}, "like its default"),
        ({"parameters": {"years": "-3"}}, "1 or more"),
        ({"parameters": {"generator": "magic"}}, "Unknown method"),
        ({"control": ["absent.nc"], "future": ["absent.nc"]}, "absent.nc"),
    ],
)
def test_mistakes_stop_the_report_before_it_starts(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        build_report(**{"boxes": ["champion"], "out": tmp_path / "out"} | options)
    assert not (tmp_path / "out").exists()


def test_a_short_record_and_somebody_elses_index_are_refused(tmp_path, small_network):
    write_weather(small_network.sel(time="1951"), tmp_path / "short.nc")
    with pytest.raises(InputError, match="too short"):
        build_report([tmp_path / "short.nc"], tmp_path / "out")
    (tmp_path / "index.html").write_text("my website")
    with pytest.raises(InputError, match="left alone"):
        build_report(["champion"], tmp_path)


def test_markdown_draws_equations_but_not_inside_code():
    html = markdown_html("Let $x_1$ and\n$y_2$ be `$z$`, <b>not bold</b>.\n\n$$a = \\frac{b}{c}$$")
    assert html.count("<svg") == 3
    assert "<code>$z$</code>" in html
    assert "&lt;b&gt;" in html


def test_an_error_in_a_widgets_callback_is_shown():
    widget = figure_widget(lambda size: bytes(10 // size), {"size": (0, 5, 1, 1)}, b"first")
    (slider,), message, image = widget.children[0].children, *widget.children[1:]
    slider.value = 2
    assert (bytes(image.value), message.value) == (bytes(5), "")
    slider.value = 0
    assert "ZeroDivisionError" in message.value
