import numpy as np
import pytest

import engine
from engine.market.files import DataFile, read_assumptions

RAW = """ 3
 .001309 .043208
 .004177 .040258
 -.001487 .041342
 1 1 1.000000
 1 2 .562289
 1 3 -.146125
 2 2 1.000000
 2 3 .325215
 3 3 1.000000
"""
LINES = RAW.splitlines(keepends=True)


def read(text, encoding="utf-8"):
    return read_assumptions(DataFile("anything.dat", text.encode(encoding)))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (RAW, "utf-8"),
        (RAW.replace("\n", "\r\n\r\n").replace(" ", "\t"), "utf-16"),
        ("".join(line for line in LINES if "1.000000" not in line).replace("2 3", "3 2").strip(), "utf-8-sig"),
    ],
)
def test_the_raw_format_is_told_by_its_content(text, encoding):
    found = read(text, encoding)
    assert found.assets == ("S1", "S2", "S3")
    assert (found.mean.tolist(), found.sd.tolist()) == ([0.001309, 0.004177, -0.001487], [0.043208, 0.040258, 0.041342])
    assert found.correlation.tolist() == [[1, 0.562289, -0.146125], [0.562289, 1, 0.325215], [-0.146125, 0.325215, 1]]


def test_a_file_cut_anywhere_before_its_last_number_is_refused():
    for end in range(2, RAW.rindex("1.000000") + 1):
        with pytest.raises(engine.InputError, match=r"anything.dat.*cut short"):
            read(RAW[:end])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 3\n", " 4\n", "line 5: .* should be an asset's mean and deviation"),
        (" 3\n", " 2\n", "line 4: .* should be the numbers of two assets"),
        (" 3\n", " 999999\n", "limit of 5,000 assets"),
        ("2 3 ", "2 4 ", "line 9: the assets are numbered from 1 to 3"),
        (".325215", "nan", "line 9"),
        (".325215", "1.2", "S2 and S3 is missing or outside"),
        (" 3 3 ", " 2 1 .5\n 3 3 ", "assets 1 and 2 have two different"),
    ],
)
def test_a_fault_is_named(old, new, message):
    with pytest.raises(engine.InputError, match=message):
        read(RAW.replace(old, new, 1))


def test_port1_in_its_raw_form_gives_the_published_frontier(reference, tmp_path):
    table = np.loadtxt(reference / "or_library" / "port1.csv", delimiter=",", skiprows=1, usecols=range(1, 34))
    lines = ["31", *(f"{mean} {sd}" for mean, sd in table[:, :2])]
    lines += [f"{i + 1} {j + 1} {table[i, 2 + j]}" for i in range(31) for j in range(i, 31)]
    (tmp_path / "port1.txt").write_text("\n".join(lines))
    mean, variance = np.loadtxt(reference / "or_library" / "portef1.csv", delimiter=",", skiprows=1)[1000]
    study = {"kind": "frontier", "data": {"assumptions": "port1.txt"}, "frontier": {"targets": [float(mean)]}}
    assert engine.run(study, folder=tmp_path).frontier.points[0].risk ** 2 == pytest.approx(variance, rel=1e-6)
