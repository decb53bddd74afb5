import pytest

from market import InputError
from scenarios import load_scenario
from scenarios.loading import BUILT_IN
from scenarios.uploads import LARGEST_UPLOAD, load_upload
from scenarios.writing import to_toml

DUOPOLY = BUILT_IN["duopoly"].read_text()


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_downloaded_scenario_uploads_as_the_same_market(name):
    scenario = load_scenario(name)
    assert load_upload("any.toml", to_toml(scenario).encode()).model_dump() == scenario.model_dump()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strategy = 'tests.saboteur:Saboteur'\n" + DUOPOLY, "cannot import code"),
        ("strategies.Gas.name = 'tests.saboteur:Saboteur'\n" + DUOPOLY, "cannot import code"),
        (
            f"format_version = 1\nfleet = '{BUILT_IN['ten-unit'].with_suffix('.json')}'",
            "another file",
        ),
        ("format_version = 1\ndemand = 'load.csv'", "another file"),
        ("format_version = 1\ndemand.day.file = 'load.csv'", "another file"),
        ("#" * (LARGEST_UPLOAD + 1), "5 MB"),
    ],
    ids=["strategy", "strategies", "fleet", "profile", "day", "size"],
)
def test_an_upload_may_not_reach_beyond_itself(text, message):
    with pytest.raises(InputError, match=f"^up.toml.*{message}"):
        load_upload("up.toml", text.encode())


def test_a_path_in_the_name_of_an_upload_is_only_text(tmp_path):
    load_upload(str(tmp_path / "planted.toml"), DUOPOLY.encode())
    assert not list(tmp_path.iterdir())
