"""What the notebooks hold. nbval, in `make test`, runs them."""

import re

import jupytext
import nbformat
import pytest
from jupytext.config import load_jupytext_config

from sofkit.resources import NOTEBOOKS
from sofkit.workbook import catalogue
from sofkit.workbook.exercise import Exercise

NAMES = sorted({p.stem for p in [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("text/*.py")]})
EXERCISES = catalogue.exercises()


def source(name):
    return jupytext.read(NOTEBOOKS / "text" / f"{name}.py")


def executed(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def chapter(name):
    text = (NOTEBOOKS / "text" / f"{name}.py").read_text("utf-8")
    return re.search(r"from sofkit\.workbook\.(\w+) import .*panels", text)[1], text


@pytest.mark.parametrize("name", NAMES)
def test_the_jupytext_pair_agrees(name):
    # To the letter: after a clone, JupyterLab refuses to open a pair that differs by a blank line.
    written = jupytext.writes(
        executed(name), "py:percent", config=load_jupytext_config(str(NOTEBOOKS / f"{name}.ipynb"))
    )
    assert written == chapter(name)[1], "run `make notebooks`"


@pytest.mark.parametrize("name", NAMES)
def test_the_committed_notebook_reads_without_a_kernel(name):
    notebook = executed(name)
    assert "widgets" not in notebook.metadata
    assert (NOTEBOOKS / f"{name}.ipynb").stat().st_size < 2e6
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        kinds = {kind for out in cell.outputs for kind in out.get("data", [out.output_type])}
        assert cell.execution_count
        assert not any(out.get("name") == "stderr" for out in cell.outputs)
        assert not kinds & {"error", "application/vnd.jupyter.widget-view+json"}
        if re.search(r"^panels\.\w+_panel\(", cell.source, re.M):
            assert "image/png" in kinds


@pytest.mark.parametrize("name", NAMES)
def test_the_notebook_uses_exactly_its_chapters_panels(name):
    package, text = chapter(name)
    shown = {f"{package}.{panel}" for panel in re.findall(r"panels\.(\w+_panel)\(", text)}
    assert shown == {key for key in catalogue.panels() if key.startswith(f"{package}.")}


@pytest.mark.parametrize("name", NAMES)
def test_starters_wait_and_solutions_pass(name, monkeypatch):
    states, judge = [], Exercise.__call__

    def record(exercise, answer):
        states.append(judge(exercise, answer))

    monkeypatch.setattr(Exercise, "__call__", record)
    namespace = {}
    for cell in source(name).cells:
        if cell.cell_type == "code":
            if "setup" in cell.metadata.get("tags", []) or "exercises." in cell.source:
                exec(cell.source, namespace)
        elif found := re.search(r"<summary>Solution.*?```python\n(.*?)```", cell.source, re.S):
            exec(found[1], namespace)
    count = sum(key.startswith(f"{chapter(name)[0]}.") for key in EXERCISES)
    assert count >= 4
    assert [feedback.state for feedback in states] == ["unsolved", "correct"] * count, states


@pytest.mark.parametrize("name", EXERCISES)
def test_a_wrong_answer_is_explained(name):
    feedback = EXERCISES[name](EXERCISES[name].mistake)
    assert feedback.state == "wrong"
    assert "raised" not in feedback.text


@pytest.mark.parametrize("name", EXERCISES)
@pytest.mark.parametrize("answer", ["text", [[1, 2, 3]] * 9, lambda *_, **__: "text", lambda: 0])
def test_nonsense_gets_feedback_and_no_traceback(name, answer):
    assert EXERCISES[name](answer).state == "wrong"
