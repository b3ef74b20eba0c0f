import pytest

from dispatch.ui.draft.opening import open_draft
from tests.studies import RECOURSE, load_history, store, unit, write_study


@pytest.fixture
def study_file(tmp_path):
    """A small study with a little of everything."""
    return write_study(
        tmp_path / "own",
        None,
        history=load_history(70),
        thermal=[
            unit("007", 400, 20, min_mw=50),
            unit("NA", 300, 1, fuel="gas", fuel_linear=2, cost_quadratic=0.00000012345),
        ],
        storage=[store()],
        contracts=[{"name": "Import", "max_mw": 200, "price": 60}],
        varying={"Import.price": [15] * 12 + [70] * 12},
        fuels={"gas": {"price": 20, "co2_t_per_mwh": 0.2}},
        recourse=RECOURSE,
        estimator={"model": "static", "day_types": False},
    )


@pytest.fixture
def root(tmp_path):
    (folder := tmp_path / "drafts").mkdir()
    return folder


@pytest.fixture
def draft(root, study_file):
    return open_draft(root, study_file)
