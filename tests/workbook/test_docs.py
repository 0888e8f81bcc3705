import doctest
import inspect
import re
import runpy
from pathlib import Path

import pytest

import sofkit
from sofkit.workbook import catalogue, report

ROOT = Path(__file__).resolve().parents[2]
README = (ROOT / "README.md").read_text("utf-8")
PUBLIC = {
    name: getattr(sofkit, name) for name in sofkit.__all__ if name not in ("examples", "Design")
}
PUBLIC |= {name: getattr(sofkit.examples, name) for name in sofkit.examples.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_documented_and_the_example_runs(name):
    text = inspect.getdoc(PUBLIC[name])
    documented = ", ".join(re.findall(r"^([\w, ]+) : ", text, re.M)).split(", ")
    assert set(inspect.signature(PUBLIC[name]).parameters) <= set(documented)
    example = doctest.DocTestParser().get_doctest(text, dict(PUBLIC), name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_api_page_is_current():
    page = runpy.run_path(ROOT / "scripts" / "write_api.py")["page"]()
    assert (ROOT / "docs" / "api.md").read_text("utf-8") == page, "run `make docs`"


def test_the_reproduction_page_and_the_readmes_counts_are_current():
    def without_ours(page):
        return [line.rsplit(" | ", 1)[0] for line in page.splitlines()]

    ledgers = list(catalogue.ledgers().values())
    stored = (ROOT / "docs" / "reproduction.md").read_text("utf-8")
    assert without_ours(stored) == without_ours(report.page(ledgers, with_ours=False)), (
        "run `make docs`"
    )
    for page in (stored, README):
        assert report.markdown(report.counts(ledgers)) in page


def test_the_readmes_example_prints_what_it_says(capsys):
    code = re.search(r"```python\n(.*?)```", README, re.S)[1]
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rsplit("# ", 1)[1].strip()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda page: page.name
)
def test_no_link_is_dead(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
