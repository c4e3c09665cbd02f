import pytest

from core.errors import CpdError
from core.parameters import Choice, Kind, Parameter, length_in_samples


def parameter(kind):
    return Parameter("p", "P", kind, "", minimum=0, maximum=9, choices=(Choice("a", "A"),))


@pytest.mark.parametrize(
    ("kind", "value", "expected", "bad"),
    [
        (Kind.INTEGER, "3", 3, [2.5, 10, True, "x"]),
        (Kind.NUMBER, "1e-3", 0.001, [-1, "nan", [1]]),
        (Kind.SWITCH, "Yes", True, ["perhaps"]),
        (Kind.CHOICE, "a", "a", ["b", []]),
        (Kind.TEXT, "x", "x", [1]),
        (Kind.LENGTH, "1.5min", "1.5 min", [0, 1.5, "-1 s", "2 weeks"]),
        (Kind.LENGTH, "20 samples", 20, []),
        (Kind.RANGE, "1, 2", [1, 2], ["2,1", 1, [1, 2, 3]]),
        (Kind.NUMBERS, "3, 1.5", [3, 1.5], ["1,a", [1, None], [float("nan")]]),
        (Kind.COUNTS, "a=2, b, c = 7", {"a": 2, "b, c": 7}, ["a", "a=2, b", "=2", {"a": 1.5}, 3]),
        (Kind.NAMES, "a, b", ["a", "b"], [[], "a,,b"]),
    ],
)
def test_parsing(kind, value, expected, bad):
    assert parameter(kind).parse(value) == parameter(kind).parse(expected) == expected
    for each in bad:
        with pytest.raises(CpdError, match=r"^p cannot be .*; give "):
            parameter(kind).parse(each)


def test_a_time_rounds_up_to_samples_but_not_for_a_rounding_error():
    lengths = [7, "0.7 s", "0.71 s", "1 us"]
    assert [length_in_samples(length, 0.1) for length in lengths] == [7, 7, 8, 1]
