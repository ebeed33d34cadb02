"""Running lessons with papermill, one after another in a kernel."""

import logging
import os
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient import NotebookClient
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from wgenlib.kernel import OwnPythonKernel
from wgenlib.lessons import WIDGET_VIEW, LessonFile

# Lessons run side by side, so a pool of threads in each would only get in the way.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LOG = logging.Logger(__name__, logging.CRITICAL)  # Failures come back as outcomes.


@dataclass(frozen=True)
class Outcome:
    """`status` is `done`, `skipped` or `failed`; the last two have a `reason`."""

    lesson: LessonFile
    status: str
    reason: str
    seconds: float


class Runner:
    """Runs lessons in one kernel, since starting one and importing takes as long as most lessons.

    The kernel is cleared before each lesson, and replaced after one that failed.
    """

    def __init__(self) -> None:
        self._fresh = bool(os.environ.get("WGEN_FRESH_KERNELS"))
        self._manager: OwnPythonKernel | None = None
        self._client: Any = None
        self._closed = False
        # A kernel's sockets belong to one thread and its event loop, whoever calls `run`.
        self._thread = ThreadPoolExecutor(1)

    def run(self, lesson: LessonFile, parameters: dict[str, Any], folder: Path) -> Outcome:
        """Leave the executed notebook in `folder`, and its tables in a folder of its number."""
        return self._thread.submit(self._run, lesson, parameters, folder).result()

    def close(self) -> None:
        """Stop the kernel, even in the middle of a lesson."""
        self._closed = True
        if process := getattr(self._manager and self._manager.provisioner, "process", None):
            process.kill()
        self._thread.submit(self._stop)
        self._thread.submit(lambda: ensure_event_loop().close())
        self._thread.shutdown()

    def _run(self, lesson: LessonFile, parameters: dict[str, Any], folder: Path) -> Outcome:
        status, reason, start = "done", "", time.monotonic()
        try:
            notebook = load_notebook_node(str(lesson.path))
            if own := {name: v for name, v in parameters.items() if name in lesson.parameters}:
                notebook = parameterize_notebook(notebook, own, kernel_name="python3")
            self._execute(notebook, folder / lesson.number)
            status, reason = _verdict(notebook)
            nbformat.write(_tidied(notebook), folder / lesson.path.name)
        except Exception as error:  # A dead kernel, say: the other lessons must still be kept.
            status, reason = "failed", f"{type(error).__name__}: {error}"
        if status == "failed" or self._fresh:
            self._stop()
        return Outcome(lesson, status, re.sub(r"\s+", " ", reason), time.monotonic() - start)

    def _execute(self, notebook: NotebookNode, tables: Path) -> None:
        record = NotebookExecutionManager(notebook, progress_bar=False)
        client = PapermillNotebookClient(record, km=self._manager, log=_LOG)
        if self._manager is None and not self._closed:
            client.km, client.owns_km = OwnPythonKernel(kernel_name="python3"), False
            self._manager = client.km
            client.start_new_kernel(env=os.environ | _ONE_THREAD, stderr=subprocess.DEVNULL)
            self._client = client.start_new_kernel_client()
        if self._closed:  # Perhaps while the kernel was starting.
            raise RuntimeError("The report was stopped.")
        client.kc = self._client
        code = f"from wgenlib.kernel import clear; clear({str(tables)!r}, {not self._fresh})"
        cell = nbformat.v4.new_code_cell(code)
        clearing = NotebookClient(nbformat.v4.new_notebook(cells=[cell]), self._manager, log=_LOG)
        clearing.kc = self._client
        clearing.execute_cell(cell, 0, store_history=False)
        record.notebook_start()
        client.execute()
        record.notebook_complete()

    def _stop(self) -> None:
        manager, client, self._manager, self._client = self._manager, self._client, None, None
        if client:
            client.stop_channels()
        if manager and manager.has_kernel:
            run_sync(manager.shutdown_kernel)(now=True)


def _verdict(notebook: NotebookNode) -> tuple[str, str]:
    """The status and reason of an `Outcome`."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    error = next((output for output in outputs if output.output_type == "error"), None)
    if error is None:
        stopped = notebook.metadata.papermill.exception
        return ("failed", "CellExecutionError") if stopped else ("done", "")
    status = "skipped" if error.ename == "LessonSkipped" else "failed"
    plain = error.ename in ("LessonSkipped", "InputError")
    return status, error.evalue if plain else f"{error.ename}: {error.evalue}".rstrip(": ")


def _tidied(notebook: NotebookNode) -> NotebookNode:
    """With a figure in each widget's place, and without papermill's record of the whole run."""
    notebook.metadata.pop("widgets", None)
    notebook.metadata.papermill = {"parameters": notebook.metadata.papermill.parameters}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)
    return notebook
