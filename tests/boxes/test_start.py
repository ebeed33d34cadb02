"""A first figure does not wait for what only fits and scenarios need."""

import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError, replace

import pytest
from xarray.testing import assert_identical

from wgenlib import load_box
from wgenlib.synthetic.standin_runs import standin_runs

FIRST_CELLS = """
import sys
import wgenlib
from wgenlib.explore import Lesson
from wgenlib.papers import specification
from wgenlib.plots.records import gap_chart
from wgenlib.verify import hindcast, observers

for name in ("1", "champion"):
    box = wgenlib.load_box(name)
Lesson(box.label).figure(gap_chart(box.weather.tmax.notnull()), "Gaps")
slow = {"numba", "scipy.stats", "scipy.optimize", "statsmodels", "cartopy", "ipywidgets"}
assert not slow & set(sys.modules), slow & set(sys.modules)
"""


def test_slow_modules_are_not_imported():
    result = subprocess.run([sys.executable, "-c", FIRST_CELLS], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_standin_runs_are_made_late_but_act_as_fields():
    box, (control, future) = load_box(2), standin_runs(2)
    assert_identical(pickle.loads(pickle.dumps(box)).future, future)
    assert_identical(box.control, control)
    assert box.control is box.control is replace(box, name="other").control
    assert replace(box, future=None).future is None
    with pytest.raises(FrozenInstanceError):
        box.control = None
