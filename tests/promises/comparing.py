"""Holding what a later release gives against what was released, read with pandas alone."""

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pytest

from tests.promises.cases import STORED

TIGHT = 1e-9


def tables_in(folder):
    tables = {path.stem: pd.read_parquet(path) for path in sorted(folder.glob("*.parquet"))}
    assert tables
    return tables


def saved_tables(name):
    return tables_in(STORED / "folders" / name / "data")


def printed_table(printed):
    return pd.read_csv(io.StringIO(printed.out))


def assert_has_columns(table, released):
    """Every released column, with the same kind: float, integer, boolean or text."""
    kinds = {name: table[name].dtype.kind for name in released if name in table}
    assert kinds == {name: released[name].dtype.kind for name in released}


def assert_has_values(table, released, but=(), tolerance=TIGHT):
    """The same rows in the same order, on the released columns."""
    assert len(table) == len(released)
    for name in released.columns.difference(but):
        if released[name].dtype.kind == "f":
            values, expected = (each[name].astype(float) for each in (table, released))
            np.testing.assert_allclose(values, expected, tolerance, tolerance, err_msg=name)
        else:
            assert _values(table[name]) == _values(released[name]), name


def assert_same_study(results, released):
    """A later release may add metrics, reword notes and record other package versions."""
    for name, expected in released.items():
        table = results[name]
        if name == "summary":
            table = table[table["metric"].isin(expected["metric"])]
        assert_has_columns(table, expected)
        assert_has_values(table, expected, but=["note", "versions"], tolerance=1e-7)


def assert_holds(value, released, where=""):
    """Each released field, at any depth. There may be others, and more notes."""
    if isinstance(released, dict):
        for key, part in released.items():
            held = value[key] if isinstance(value, Mapping) else getattr(value, key)
            assert_holds(held, part, f"{where}.{key}")
    elif where.endswith(".notes"):
        assert set(value) >= set(released), where
    elif isinstance(released, list):
        for place, (held, part) in enumerate(zip(value, released, strict=True)):
            assert_holds(held, part, f"{where}[{place}]")
    elif isinstance(released, float):
        assert value == pytest.approx(released, rel=1e-12), where
    else:
        assert value == released, where


def _values(column):
    return [None if pd.isna(value) else value for value in column.tolist()]
