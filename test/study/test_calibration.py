"""The fit must repeat, and must leave the 12 s and 8 s rows alone so that they can test it."""

import pytest

from ftquad_ros import load_scenario
from ftquad_ros.control.settings import ForceRate
from ftquad_ros.study import calibration, paper

pytestmark = pytest.mark.numba


@pytest.fixture
def fit(monkeypatch):
    monkeypatch.setattr(calibration, "POPULATION", 1)
    return lambda seed=0, workers=1: calibration.calibrate(seed, 1, [ForceRate.VELOCITY], workers)


def test_a_seed_gives_the_same_fit_on_any_number_of_workers_and_it_loads(fit, tmp_path):
    first = fit(3)
    assert first == fit(3, workers=2)
    assert first != fit(4, workers=2)
    (tmp_path / "fit.yaml").write_text(calibration.layer_text(first[0], "a test"), "utf-8")
    assert load_scenario(tmp_path / "fit.yaml") == load_scenario(overrides=first[0].overrides)


def test_the_unseen_rows_are_neither_flown_nor_read(fit, monkeypatch, tmp_path):
    """The workers are forked, so they inherit these spies and report through a file."""
    fly, notes = paper.summary_only, tmp_path / "notes"

    def note(what, lap):
        with notes.open("a") as file:
            print(f"{what} {lap:g}", file=file)

    def spy(scenario):
        note("flew", scenario.trajectory.lap_time)
        return fly(scenario)

    class Watched(dict):
        def __getitem__(self, case):
            note("read", case.lap_time)
            return super().__getitem__(case)

        get = values = items = None  # no way round the spy

    table = Watched(paper.published())
    monkeypatch.setattr(paper, "summary_only", spy)
    for module in (paper, calibration):
        monkeypatch.setattr(module, "published", lambda: table)
    fit(workers=2)
    assert set(notes.read_text().splitlines()) == {"flew 15", "flew 5", "read 15", "read 5"}
