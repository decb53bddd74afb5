"""The values are those that MATLAB's rules of syntax give."""

import math

import pytest

from market import InputError
from scenarios.matlab.statements import read_workspace

CONSTANTS = {"idx": {"A": 2, "B": 1}}


@pytest.fixture
def variables(tmp_path):
    def variables(text, encoding="utf-8"):
        (path := tmp_path / "a.m").write_bytes(text.encode(encoding))
        return read_workspace(path, CONSTANTS).variables

    return variables


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x = [1 -2]", [[1, -2]]),
        ("x = [1 - 2]", [[-1]]),
        ("x = [1-2, 3 ...\n -4]", [[-1, 3, -4]]),
        ("x = [1...  it's 5]\n2; 3 4]", [[1, 2], [3, 4]]),
        ("x = [1, 2; 3,4,\n\n 5 , 6;;]", [[1, 2], [3, 4], [5, 6]]),
        ("x = [1 2 % 7 ]; it's\n% 8 9\n3 4]", [[1, 2], [3, 4]]),
        ("x = [1\n%{\n2\n %{\n%}\n3\n%}\n4]", [[1], [4]]),
        ("%{ not a block\nx = 1", [[1]]),
        ("x = [Inf -Inf 1e3 1d2 .5 5. +1]", [[math.inf, -math.inf, 1000, 100, 0.5, 5, 1]]),
        ("x = [-2^2, 2^-1, 2^3^2, 8/2/2, 1+2*3, (1 -2)]", [[-4, 0.5, 64, 2, 7, -1]]),
        ("x = [12/sqrt(4) 1]", [[6, 1]]),
        ("a = 3; x = [a (1) -a]", [[3, 1, -3]]),
        ("x = 2./[1 2].^2", [[2, 0.5]]),
        ("x = [1 2]'; % it's\nx = x.*x;", [[1], [4]]),
        ("x = [1 2]; x = [x; 3 4]; x(end, :) = x(1, end:-1:1);", [[1, 2], [2, 1]]),
        ("x = [1 2; 3 4]; y = x; y(1, 1) = 9;", [[1, 2], [3, 4]]),
        ("x = [1 2; 3 4]; x(:, 1) = [7 8];", [[7, 2], [8, 4]]),
        ("[P, ...\n Q] = idx; x = [P Q]", [[2, 1]]),
        ("define_constants\nx = [A B]", [[2, 1]]),
        ("n = {'50% }; x = 2', 1; 'it''s ...', {\"}\"}}; t = 'a%b'; x = 1", [[1]]),
        ("function x = f()\nx = 1;\nend\n", [[1]]),
        ("x = 1; return\nx = 2", [[1]]),
    ],
)
def test_values(variables, text, expected):
    assert variables(text)["x"].numbers.tolist() == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(variables, encoding, end):
    matrix = variables(f"% Réseau{end}x = [1\xa02{end}3 4];", encoding)["x"]
    assert (matrix.numbers.tolist(), matrix.lines) == ([[1, 2], [3, 4]], [2, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1;\nif x\n x = 2;\nend", "line 2: only assignments"),
        ("x = 1;\nend\nx = 2", "line 2: only assignments"),
        ("x = 1;\nx += 2", "line 2: only assignments"),
        ("x = 1 2", "line 1: only assignments"),
        ("m.a = 1;\nm = scale_load(2, m);", "line 2: 'scale_load' is neither set"),
        ("m.a = 1;\nm = 2;", "line 2: this replaces the whole of m"),
        ("x = [1 2\n3\n4 5]", "line 2: this row has 1 numbers, and others have 2"),
        ("x = [1 2\n3 4", "line 1: this matrix is never closed"),
        ("x = [1 2\ny = [3 4]", "line 1: this matrix is never closed"),
        ("x = {'a'\ny = 1", "line 1: this cell array"),
        ("x = 1\n%{\nx = 2", "line 2: this block comment"),
        ("x = [1 0,5]", "may be a decimal one"),
        ("x = [1 2x]", "expected a space or a comma"),
        ("x = [1.2.3]", "expected a space or a comma"),
        ("x = [1,,2]", "expected a number"),
        ("x = [1 2; 3 4]; x = x * x", r"\* between matrices"),
        ("x = [1 2]; x = x + x'", "differ in size"),
        ("x = [1 2]; x(1, 3) = 1", "the index 3 is not a whole number from 1 to 2"),
        ("x = [1 2]; x(1, 0) = 1", "the index 0"),
        ("x = [1 2]; x(:, 1) = []", "not deleted"),
        ("x = [1 2]; x(x == 1) = 0", "expected both a row and a column"),
        ("x = 1:1e12", "more numbers than"),
        pytest.param("x = " + "(" * 5000, "nested too deeply", id="nested"),
    ],
)
def test_refusals(variables, text, message):
    with pytest.raises(InputError, match=message):
        variables(text)
