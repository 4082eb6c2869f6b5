import pytest
import yaml

from spherobot_planners.errors import InputError, SpherobotWarning
from spherobot_planners.files import documents
from spherobot_planners.files.documents import parse_document, read_document
from spherobot_planners.files.limits import MAX_DOCUMENT_BYTES

ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)
)
ALIAS_CHAIN = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(50))


@pytest.fixture(autouse=True, params=["BaseLoader", "CBaseLoader"])
def either_parser(request, monkeypatch):
    monkeypatch.setattr(documents, "_PARSER", getattr(yaml, request.param, yaml.BaseLoader))


@pytest.mark.parametrize(
    "text",
    [
        "a:\n\tb: 0.5\n\tc: [x, 2]",
        "---\na: {b: 5e-1, c: [x, 2,]}\n---\n",
        "a:\n  <<: {b: 9, c: [x, 2]}\n  b: 0,5",
        "a:\n  b: 0.5\n  c: !!python/tuple\n  - \u201cx\u201d\n  - 2",
        '{\n\t"a": {"b": 0.5, "c": ["x", 2]}\n}',
    ],
)
def test_spellings_of_one_document(text):
    assert parse_document(text, "f").plain() == {"a": {"b": 0.5, "c": ["x", 2]}}


def test_title_is_passed_over_with_a_warning():
    with pytest.warns(SpherobotWarning, match="line 1: 'My robot' is taken as a title"):
        assert parse_document("My robot\n\na: 1", "f").entries()["a"].line == 3


@pytest.mark.parametrize(
    "point", ["[1,5, 2,5]", "[1,5; 2,5]", "(1.5, 2.5)", "1.5 2.5", "[1.5,2.5]"]
)
def test_spellings_of_a_point(point):
    root = parse_document(f"name: Küche 厨房\nat: {point}", "f")
    assert root.entries()["at"].numbers((2, 3), "a point") == [1.5, 2.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: a is given twice, first on line 1"),
        ('{"a": {"b": 1, "b": 2}}', "a.b is given twice"),
        ("a: !!python/object/apply:os.getcwd []", "line 1: the tag .* is not allowed"),
        ("a: &a [*a]", "refers to no earlier value"),
        ("a: 1\n---\na: 2", "line 3: a second document"),
        ("a: 1\nb: [1, 2\nc: 3", "line [23]: not valid YAML"),
        ("radius 0.3\nmax_speed: 1", "line 1: .*`key: value`"),
        ("a: 1\nb:2\nc: 3", "line 2: .*`key: value`"),
        ("a: 1\nb: \x07", "line 2: a control character"),
        ("a:\n    b:\n\tc: 1", "line 3: .*use spaces"),
        ("? [1]\n: 2", "a key must be text"),
        ("# nothing", "empty"),
        pytest.param(ALIAS_BOMB, "more than the limit", id="alias bomb"),
        pytest.param(ALIAS_CHAIN, "nested deeper", id="alias chain"),
        pytest.param("a: " + "[" * 100, "nested deeper", id="deep YAML"),
        pytest.param("[" * 100_000 + "]" * 100_000, "nested deeper", id="deep JSON"),
    ],
)
def test_bad_document_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_document(text, "f")


def test_missing_and_oversized_files(tmp_path):
    file = tmp_path / "big.yaml"
    with pytest.raises(InputError, match=r"big\.yaml: no such file"):
        read_document(file)
    with file.open("wb") as output:
        output.truncate(MAX_DOCUMENT_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 32 MiB"):
        read_document(file)


@pytest.mark.parametrize(
    "text",
    ["- 1\n" * 1_000_001, "- [1, 2]\n" * 333_334, "a: 1\n" * 500_001, "[" + "[]," * 1_000_000],
    ids=["entries", "points", "keys", "JSON"],
)
def test_too_many_values_are_refused_unparsed(text, monkeypatch):
    monkeypatch.delattr(yaml, "parse")
    with pytest.raises(InputError, match="more than the limit"):
        parse_document(text, "f")


def test_punctuation_in_comments_and_quotes_is_not_counted():
    assert documents.count_values("a: '1, 2, 3'  # b: [4, 5]\nc: \"- - -\"") == 4
