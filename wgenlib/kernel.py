"""The Jupyter kernel in which lessons are run without a browser."""

import gc
import os
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

_OBJECTS_PER_SWEEP = 50_000  # At Python's 700, figures keep the garbage collector busy.


class OwnPythonKernel(AsyncKernelManager):
    """Starts the Python that is running now, whatever other kernels the user has installed."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
        if self.has_trait("transport_encryption"):
            self.transport_encryption = "auto"


def clear(table_folder: str, remember: bool) -> None:
    """Inside a kernel: forget the last lesson, and say where the next one's tables go."""
    import matplotlib.pyplot as plt  # These are slow to import, and only the kernel needs them.
    from IPython import get_ipython
    from ipywidgets import Widget

    from wgenlib.remember import switch_on

    plt.close("all")
    Widget.close_all()
    get_ipython().reset()
    gc.collect()
    gc.set_threshold(_OBJECTS_PER_SWEEP)
    os.environ["WGEN_TABLE_FOLDER"] = table_folder
    if remember:
        switch_on()
