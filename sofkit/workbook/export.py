"""The executed notebooks as a static site and as slides. Neither needs a kernel."""

import re
from collections.abc import Callable
from html import escape, unescape
from pathlib import Path
from typing import Any

import nbformat
from nbconvert import HTMLExporter, SlidesExporter

from ..errors import InputError

WIDGET = "application/vnd.jupyter.widget-view+json"
# A cell that only calls the workbook for a picture or a table has no code worth a slide.
_ONLY_SHOWS = re.compile(r"(panels|figures|ledger|study)\.\w+\(|chooser = ")
_FONT = "font-family:system-ui,sans-serif"
_PAGE_STYLE = f"""<style>
main, nav {{ max-width: 1100px; margin: auto }}
nav {{ {_FONT}; padding: 12px; display: flex; gap: 24px; justify-content: center }}
nav a {{ color: #0072B2 }}
</style>"""
_SLIDE_STYLE = """<style>
.reveal { --jp-content-font-size1: 18px; --jp-code-font-size: 15px; --jp-ui-font-size1: 15px }
.reveal .slides > section { max-height: 100%; overflow-y: auto }
.reveal .jp-RenderedMarkdown td { min-width: 9em }
.reveal .jp-RenderedMarkdown table { width: 100%; table-layout: fixed }
</style>"""


def write_site(source: Path, folder: Path) -> Path:
    """Write a page per notebook and a table of contents, and return the latter's path."""
    return _write(source, folder, "sofkit", _page)


def write_slides(source: Path, folder: Path) -> Path:
    """Write a deck per notebook, from the cells that carry slide metadata."""
    return _write(source, folder, "sofkit slides", _deck)


def strip_widgets(notebook: Any) -> None:
    """Without a kernel a widget is only an error message: keep its picture, or nothing."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            outputs = ((output, output.get("data", {})) for output in cell.outputs)
            cell.outputs = [
                o for o, data in outputs if data.pop(WIDGET, None) is None or "image/png" in data
            ]


def _write(source: Path, folder: Path, title: str, render: Callable[[Any, str, str], str]) -> Path:
    paths = sorted(source.glob("*.ipynb"))
    if not paths:
        raise InputError(f"{source} holds no notebooks. Name the workbook's folder.")
    folder.mkdir(parents=True, exist_ok=True)
    entries = []
    for index, path in enumerate(paths):
        try:
            notebook = nbformat.read(path, as_version=4)
        except ValueError as error:
            raise InputError(f"{path} is not a readable notebook: {error}") from None
        strip_widgets(notebook)
        neighbours = {
            "← previous": paths[:index][-1:],
            "contents": [Path("index")],
            "next →": paths[index + 1 :][:1],
        }
        links = "".join(
            f'<a href="{escape(p.stem)}.html">{text}</a>'
            for text, ps in neighbours.items()
            for p in ps
        )
        heading = re.search(r"^# (.+)", notebook.cells[0].source if notebook.cells else "", re.M)
        name = heading[1] if heading else path.stem
        html = re.sub(
            r'(href="[\w-]+)\.ipynb"', r'\1.html"', render(notebook, name, f"<nav>{links}</nav>")
        )
        (folder / f"{path.stem}.html").write_text(html, encoding="utf-8")
        entries.append(_entry(f"{escape(path.stem)}.html", name, html if render is _page else ""))
    (folder / "index.html").write_text(
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<body style="{_FONT};max-width:46em;margin:2em auto;padding:0 1em;line-height:1.5">'
        f"<h1>{title}</h1><p>A workbook on static output feedback. "
        "Panels appear here as pictures; run the notebooks "
        f"to move their sliders.</p>{''.join(entries)}</body></html>\n",
        encoding="utf-8",
    )
    return folder / "index.html"


def _entry(address: str, name: str, html: str) -> str:
    sections = re.findall(r'<h2 id="([^"]+)">(.*?)<a', html)
    links = (
        f'<a href="{address}#{anchor}">{escape(unescape(text))}</a>' for anchor, text in sections
    )
    return f'<h2><a href="{address}">{escape(name)}</a></h2><p>{" · ".join(links)}</p>'


def _page(notebook: Any, name: str, navigation: str) -> str:
    exporter = HTMLExporter(exclude_input_prompt=True, exclude_output_prompt=True)
    html = _render(exporter, notebook, name).replace("</head>", f"{_PAGE_STYLE}</head>", 1)
    return html.replace("<main>", f"{navigation}<main>", 1).replace(
        "</main>", f"</main>{navigation}", 1
    )


def _deck(notebook: Any, name: str, _: str) -> str:
    marked = [
        cell for cell in notebook.cells if cell.metadata.get("slideshow", {}).get("slide_type")
    ]
    notebook.cells = marked or notebook.cells
    for cell in notebook.cells:
        if cell.cell_type == "code" and _ONLY_SHOWS.match(cell.source):
            cell.metadata["transient"] = {"remove_source": True}
    exporter = SlidesExporter(
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
        reveal_transition="none",
        reveal_number="c/t",
        reveal_width="1200",
        reveal_height="700",
    )
    return _render(exporter, notebook, name).replace("</head>", f"{_SLIDE_STYLE}</head>", 1)


def _render(exporter: Any, notebook: Any, name: str) -> str:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                # nbconvert would drop the picture's description, so the tag is written here.
                stored = output.metadata.get("image/png", {}).get("alt")
                alt = escape(stored or output.data.get("text/plain", ""))
                source = f"data:image/png;base64,{output.data['image/png']}"
                output.data = {"text/html": f'<img src="{source}" alt="{alt}">'}
    return exporter.from_notebook_node(notebook, {"metadata": {"name": name}})[0]
