import io
from functools import partial

import numpy as np
import pytest
from PIL import Image

import sofkit
from sofkit import examples
from sofkit.workbook import catalogue
from sofkit.workbook.canvas import Canvas
from sofkit.workbook.controls import Slider
from sofkit.workbook.guaranteed_cost.panels import hard_tank_panel, motor_panel
from sofkit.workbook.panel import Panel
from sofkit.workbook.plots import Traces

PANELS = catalogue.panels() | {
    f"explore {plant!r}": partial(sofkit.explore, plant)
    for plant in (
        examples.dc_motor(),
        examples.garcia(),
        examples.two_modes(1),
        examples.spring_mass_chain(200),
    )
}


def ink(panel):
    return 255 - int(np.array(Image.open(io.BytesIO(panel.image.value))).min())


@pytest.mark.parametrize("name", PANELS)
def test_every_control_reaches_both_ends(name):
    panel = PANELS[name]()
    assert panel.result is not None
    opening = panel.caption
    for control in panel.controls.values():
        pictures = {(bytes(panel.image.value), panel.caption)}
        for value in control.extremes():
            # Outside a kernel, an exception in a widget's callback surfaces right here.
            if len(control.inputs) == 1:
                control.value = value
            else:
                panel.set(**{control.name: value})
            assert panel.caption
            assert (panel.result is None) == panel.caption.startswith("No result")
            pictures.add((bytes(panel.image.value), panel.caption))
        assert len(pictures) > 1, f"{control.label} changes nothing"
        panel.set(**{control.name: control.default})
    panel.reset_button.click()
    assert panel.caption == opening
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} <= set(
        panel._repr_mimebundle_()
    )


def test_refused_input_fades_the_picture_and_reset_restores_it():
    panel = motor_panel()
    for toggle in panel.controls["mask"].inputs:
        toggle.value = False
    assert "mask leaves no gain free" in panel.status.value
    assert ink(panel) < 60
    panel.reset_button.click()
    assert ink(panel) > 200


def test_a_small_move_reuses_the_background():
    panel = motor_panel()
    before = panel.image.value
    panel.set(gamma=0.032)
    assert panel.image.value != before
    assert panel.canvas.background_draws == 1


def test_changes_during_a_solve_share_one_update():
    solved = []

    def solve(x):
        solved.append(x)
        if x == 1:
            for later in (2, 3, 4):
                panel.controls["x"].value = later
        return x

    panel = Panel("", [Slider("x", "x", 0, 0, 9, step=1)], solve, lambda _: "<b>{}".format)
    panel.controls["x"].value = 1
    assert solved == [0, 1, 4]
    assert "&lt;b&gt;4" in panel.status.value


def test_a_fault_in_a_panel_is_not_swallowed():
    panel = Panel("", [Slider("x", "x", 1, 0, 9, step=1)], lambda x: 1 / x, lambda _: str)
    with pytest.raises(ZeroDivisionError):
        panel.controls["x"].value = 0
    assert panel.result is None


def test_a_users_label_is_not_typeset_or_hidden():
    canvas = Canvas()
    (ax,) = canvas.axes()
    Traces(canvas, ax, [r"$\nonsense$", "_x"], xlabel="", ylabel="")
    canvas.pixels()
    assert len(ax.get_legend().get_texts()) == 2


def test_crossing_the_loops_works_and_tuning_does_not():
    panel = hard_tank_panel()
    for Q in (0.01, 1, 100):
        for algorithm in ("A, sound form", "LMI-A", "C, tight", "C, loose"):
            assert (
                panel.solve(**panel.settings | {"Q": Q, "algorithm": algorithm}).design.bound
                is None
            )
    assert panel.set(
        algorithm="A, sound form", mask=~panel.settings["mask"]
    ).result.design.bound == pytest.approx(20.6, abs=0.1)
