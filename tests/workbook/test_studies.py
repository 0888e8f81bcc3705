from collections import Counter

import pytest

from sofkit.workbook import catalogue
from sofkit.workbook.study import Case, Study, Tally

STUDIES = catalogue.studies()


@pytest.mark.parametrize("name", STUDIES)
def test_the_stored_study_is_complete_and_its_short_runs_repeat(name):
    study = STUDIES[name]
    stored = study.stored()
    assert Counter(t.case for t in stored) == {key: case.count for key, case in study.cases.items()}
    assert [key for key in study.cases if not study.repeats(key)] == []


def test_an_interrupted_study_resumes(tmp_path):
    calls, path = [], tmp_path / "study.csv"

    def trial(index):
        calls.append(index)
        if len(calls) == 130:
            raise KeyboardInterrupt
        return index % 2 == 0, index

    study = Study("toy", {"a, b": Case(150, trial)})
    with pytest.raises(KeyboardInterrupt):
        study.complete(path, jobs=1)
    study.complete(path, jobs=1)
    assert calls[130:] == list(range(100, 150))
    assert [(t.index, t.success) for t in study.stored(path)] == [
        (i, i % 2 == 0) for i in range(150)
    ]


def test_a_foreign_file_is_not_overwritten(tmp_path):
    path = tmp_path / "marks.csv"
    path.write_text("name,mark\n")
    with pytest.raises(ValueError, match="not a study's file"):
        Study("toy", {"a": Case(1, lambda _: (True, 1))}).complete(path, jobs=1)
    assert path.read_text() == "name,mark\n"


def test_wilsons_interval():
    z = 1.959964
    assert Tally(10, 10, 0, 0).interval() == pytest.approx((100 * 10 / (10 + z**2), 100))
