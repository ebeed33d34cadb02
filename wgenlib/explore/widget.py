"""Controls around a figure.

The figure is sent as an image, not through `interact`, which can hang a headless run and hides
errors raised in its callback.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # Slow to import, so it waits for the first widget.
    import ipywidgets

# A list of choices (the first is the default), or a slider's (low, high, step, default).
Control = list[Any] | tuple[float, float, float, float]


def default_settings(controls: dict[str, Control]) -> dict[str, Any]:
    """Where each control starts."""
    return {name: c[0] if isinstance(c, list) else c[3] for name, c in controls.items()}


def extreme_settings(controls: dict[str, Control]) -> list[dict[str, Any]]:
    """Every control at its low end, then every control at its high end."""
    lows = {name: c[0] for name, c in controls.items()}
    highs = {name: c[-1] if isinstance(c, list) else c[1] for name, c in controls.items()}
    return [lows, highs]


def figure_widget(
    draw: Callable[..., bytes], controls: dict[str, Control], first_png: bytes
) -> "ipywidgets.VBox":
    """The controls above an image that `draw(**settings)` replaces whenever one moves."""
    import ipywidgets

    inputs = {name: _input(name, control) for name, control in controls.items()}
    image = ipywidgets.Image(value=first_png, format="png", layout={"max_width": "900px"})
    message = ipywidgets.Label()

    def redraw(_change: object) -> None:
        try:
            image.value = draw(**{name: widget.value for name, widget in inputs.items()})
            message.value = ""
        except Exception as error:  # The widget machinery would swallow it.
            message.value = f"Could not draw this: {type(error).__name__}: {error}"

    for widget in inputs.values():
        widget.observe(redraw, "value")
    row = ipywidgets.HBox(list(inputs.values()), layout={"flex_flow": "row wrap"})
    return ipywidgets.VBox([row, message, image])


def _input(name: str, control: Control) -> "ipywidgets.ValueWidget":
    import ipywidgets

    look = {"description": name.replace("_", " "), "style": {"description_width": "initial"}}
    if isinstance(control, list):
        return ipywidgets.Dropdown(options=control, **look)
    low, high, step, value = control
    whole = all(isinstance(number, int) for number in control)
    slider = ipywidgets.IntSlider if whole else ipywidgets.FloatSlider
    return slider(value, min=low, max=high, step=step, continuous_update=False, **look)
