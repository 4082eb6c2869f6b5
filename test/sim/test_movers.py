import numpy as np
import pytest

from spherobot_planners.errors import InputError
from spherobot_sim.movers import Movers
from spherobot_sim.movers_file import load_movers


@pytest.mark.parametrize("seed", range(5))
def test_positions_agree_with_interpolating_each_track(seed):
    random = np.random.default_rng(seed)
    ids = random.integers(0, 30, 120)
    t, x, y, radius = random.uniform(0.1, 20, (4, 120))
    movers = Movers(t, ids, x, y, radius)
    for time in [*random.uniform(-1, 21, 20), *t[:20]]:
        expected = {}
        for mover in set(ids):
            rows = np.flatnonzero(ids == mover)[np.argsort(t[ids == mover])]
            assert movers.appeared[movers.names.index(str(mover))] == t[rows[0]]
            if t[rows[0]] <= time <= t[rows[-1]]:
                expected[str(mover)] = [np.interp(time, t[rows], v[rows]) for v in (x, y, radius)]
        found = {movers.names[int(number)]: disc for number, *disc in movers.at(time)}
        assert found == {name: pytest.approx(disc) for name, disc in expected.items()}


@pytest.mark.parametrize(
    "text",
    [
        "t,id,x,y,radius\n0,7,1,2,0.25\n2,7,2,4,0.25",
        "time,t,id,x,y\n12:00:00,0,7,1,2\n12:00:02,2,7,2,4",
        "Walkers\nY;X;ID;Time (ms);note\n4;2,0;7;2000\n\n2;1;7;0;first",
        "2.0\t7.0\t2\t4\n0.0\t7.000000000000000000e+00\t1\t2\n2\t7\t2\t4",
    ],
)
def test_spellings_of_one_file(write, text):
    movers = load_movers(write("people.csv", text))
    assert movers.names == ["7"]
    assert movers.at(1).tolist() == [[0, 1.5, 3, 0.25]]
    assert movers.at(2.01).shape == movers.at(-0.01).shape == (0, 4)


def test_ids_stay_text_and_an_empty_radius_repeats_the_last(write):
    movers = load_movers(write("a.csv", "t,id,x,y,radius\n0,007,0,0,0.5\n2,007,0,0,\n1,7,0,0,"))
    assert movers.names == ["007", "7"]
    assert movers.at(1)[:, 3].tolist() == [0.5, 0.25]


def test_header_alone_means_nobody(write):
    assert load_movers(write("a.csv", "t,id,x,y\n")).at(0).shape == (0, 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,id,x,y\n0,a,1,2\n1,a,1,2\n0,a,5,5", "line 4: mover 'a' already has .* line 2"),
        ("t,id,x,y,radius\n0,a,1,2,-1", "line 2: radius must be above 0"),
        ("t,id,x,y,raduis\n0,a,1,2,1", "did you mean 'radius'"),
        ("t,x,y\n0,1,2", "no column 'id'"),
        ("0,1,2\n1,2,3", "4 or 5"),
    ],
)
def test_bad_movers_name_the_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        load_movers(write("a.csv", text))


@pytest.mark.parametrize("t", [[0, 0], [0, np.nan], [0, 1, 2]])
def test_bad_arrays_are_refused(t):
    with pytest.raises(InputError):
        Movers(t, ["a", "a"], [0, 1], [0, 1])
