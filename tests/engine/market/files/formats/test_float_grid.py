import numpy as np
import pandas as pd

from engine.market.files.formats.frame import FrameFile


def test_a_frames_grid_spells_out_any_block_and_hands_over_floats_as_they_are():
    frame = pd.DataFrame({"A": [0.1, np.nan], "Name": [" x ", None], "Count": [3, 4], "B": [1 / 3, 2.0]})
    grid = FrameFile("Prices", frame).grid()
    rows = [["A", "Name", "Count", "B"], ["0.1", "x", "3", repr(1 / 3)], ["", "", "4", "2"]]
    assert [grid.row(row) for row in range(3)] == rows
    assert grid.turn().row(3) == [row[3] for row in rows]
    assert grid.filled().tolist() == [4, 4, 2]
    past_the_end = grid.block([2, 0], [3, 7, 1])
    assert past_the_end.cells.to_pylist() == ["2", "", "", "B", "", "Name"]
    assert past_the_end.typed.tolist() == [[True, False, False], [False] * 3]
    np.testing.assert_array_equal(grid.block([1, 2], [3, 0]).floats(), frame[["B", "A"]])
    assert grid.block([0, 1], [0]).floats() is None and grid.block([1], [0, 2]).floats() is None
