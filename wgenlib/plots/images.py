"""Figures as small PNG files that say which data they show."""

import io

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

_DPI = 100
_STAMP_INCHES = 0.18


def stamped_png(figure: Figure, stamp: str, dpi: int = _DPI) -> bytes:
    """Draw `figure` with `stamp` beneath it, and close it."""
    margin = _STAMP_INCHES / figure.get_figheight()
    layout = figure.get_layout_engine()
    if isinstance(layout, ConstrainedLayoutEngine):
        layout.set(rect=(0, margin, 1, 1 - margin))
    figure.text(0.005, 0.2 * margin, stamp, fontsize=7, color="#666666", parse_math=False)
    plt.close(figure)
    figure.set(dpi=dpi, facecolor="white")
    raw, size = FigureCanvasAgg(figure).print_to_buffer()  # `savefig` would draw it twice.
    image = Image.frombytes("RGBA", size, raw)
    # A palette makes the file a third of the size, which keeps stored notebooks light.
    packed = io.BytesIO()
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(packed, "png")
    return packed.getvalue()
