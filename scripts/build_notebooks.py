"""Execute the sources in notebooks/text/ into the notebooks that are committed.

Usage: python scripts/build_notebooks.py [PREFIX ...], for example 01.
"""

import sys
import time
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient

from sofkit.resources import NOTEBOOKS
from sofkit.workbook.export import strip_widgets


def build(source: Path) -> Path:
    notebook = jupytext.read(source)
    options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    NotebookClient(notebook, resources={"metadata": {"path": NOTEBOOKS}}, **options).execute()
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
    strip_widgets(notebook)
    target = NOTEBOOKS / f"{source.stem}.ipynb"
    nbformat.write(notebook, target)
    return target


if __name__ == "__main__":
    for source in sorted((NOTEBOOKS / "text").glob("*.py")):
        if source.name.startswith(tuple(sys.argv[1:]) or ""):
            start = time.perf_counter()
            target = build(source)
            seconds, megabytes = time.perf_counter() - start, target.stat().st_size / 1e6
            print(f"{target.name}: {seconds:.0f} s, {megabytes:.2f} MB")
