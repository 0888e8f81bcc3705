from datetime import datetime

import numpy as np
import pytest

import sofkit
from sofkit import examples
from sofkit.workbook.own_plant.panels import EXAMPLES, Chooser
from sofkit.workbook.own_plant.recipes import applicable, compare


@pytest.mark.parametrize(
    "plant", [examples.garcia(), examples.two_modes(1), examples.five_masses()]
)
def test_the_code_shown_repeats_the_design(plant):
    panel = sofkit.explore(plant)
    for method in applicable(plant):
        panel.set(method=method, Q=3.162, R=0.5)
        again = eval(panel.code, {"sofkit": sofkit, "plant": plant})
        np.testing.assert_array_equal(again.K, panel.result.design.K)


def test_a_users_names_stay_text():
    name = r"<img src=x> $\oops$"
    panel = sofkit.explore(
        sofkit.Plant(1, 1, [[1], [2]], input_names=[name], output_names=[name, "_y"])
    )
    labels = [getattr(cell, "value", "") for cell in panel.controls["mask"].widget.children]
    assert panel.result.design.success
    assert not any("<img" in str(label) for label in labels)
    assert any("&lt;img" in str(label) for label in labels)


def test_pick_paste_upload_and_load(tmp_path):
    chooser = Chooser()
    for name, make in EXAMPLES.items():
        chooser.examples.value = name
        assert repr(chooser.plant) == repr(make())
        assert chooser.explorer.result.design.success, name
    chooser.use_typed.click()
    assert chooser.plant.A.tolist() == [[0, 1], [2, -1]]

    sofkit.save(tmp_path / "bara.mat", examples.bara())
    chooser.path.value = f'"{tmp_path / "bara.mat"}"'
    chooser.use_path.click()
    assert chooser.plant.n == 5
    content = b'{"A": [[1]], "B": [[1]], "C": [[1]]}'
    upload = {"name": "a.json", "type": "", "size": len(content), "last_modified": datetime.now()}
    chooser.upload.value = (upload | {"content": memoryview(content)},)
    assert chooser.plant.n == 1


def test_bad_input_is_explained_and_nothing_is_lost():
    chooser = Chooser()
    chooser.boxes["A"].value = "<b>1,5\t2\n3\t4"
    chooser.use_typed.click()
    assert "decimal mark" in chooser.message.value
    assert "<b>" not in chooser.message.value
    chooser.path.value = "no such file.mat"
    chooser.use_path.click()
    assert "Still showing Plant(n=3" in chooser.message.value
    assert chooser.boxes["A"].value.startswith("<b>1,5")


@pytest.mark.parametrize("plant", [examples.dc_motor(), examples.bara(), examples.two_modes(2)])
def test_no_method_beats_lq_at_its_own_cost(plant):
    costs = {row[0]: row[3] for row in compare(plant).rows if row[3] is not None}
    assert len(costs) >= 3
    assert costs["lq"] == min(costs.values())
