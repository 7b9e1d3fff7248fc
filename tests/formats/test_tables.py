import csv
import io

import numpy as np
import pytest

from dipstudio.core.report import Table
from dipstudio.formats.tables import csv_text, write_csv


def test_numbers_stay_numbers():
    table = Table({"n": [-1, 2], "mean": np.float32([-0.1, np.nan]), "x": [1 / 3, -np.inf]})
    assert csv_text(table) == "n,mean,x\n-1,-0.1,0.3333333333333333\n2,nan,-inf\n"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", '=",\n"'])
def test_formulas_stay_text_in_cells_and_headers(text):
    rows = list(csv.reader(io.StringIO(csv_text(Table({text: [text]})))))
    assert rows == [["'" + text]] * 2


def test_other_text_comes_back_from_a_file(tmp_path):
    names = ["-1.5", "a;=1", 'say "hi", twice', "two\nlines", "größe", ""]
    write_csv(Table({"name": names}), tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)] == names


def test_a_long_table_keeps_every_row():
    assert csv_text(Table({"n": np.arange(60_000)})).split()[1:] == list(map(str, range(60_000)))
