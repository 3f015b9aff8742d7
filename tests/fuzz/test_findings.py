"""What fuzzing has found, each with its right outcome."""

import pytest

from tests.reading.support import faults, read


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_number_that_ends_in_a_comma_is_refused_however_its_column_is_read(write, quote):
    write(f"from;to;cost\nS1;D1;1,5\nS1;D2;{quote}2234,{quote}", "t.csv")
    (fault,) = faults(write("supply: [1]\ndemand: [1, 0]\ncost: t.csv"))
    assert "'2234,' is not a number" in fault


def test_the_only_decimals_of_a_file_may_stand_inside_braces(write):
    write("name;amount\nA;{max: 2.5}", "s.csv")
    assert read(write("supply: s.csv\ndemand: [1]\ncost: [[1]]"))["supply"] == [("A", 0, 2.5)]
