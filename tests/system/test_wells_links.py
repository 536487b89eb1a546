"""Links and given transmissibilities, from their files."""

import numpy as np
import pytest

from support import refusal, report, save

HEADER = "i1,j1,k1,i2,j2,k2,transmissibility\n"


@pytest.mark.parametrize(
    "text, expected",
    [
        (HEADER + "1,1,1,2,2,2,1\n1,1,1,4,1,1,1", "line 3: the link from cell 1,1,1 to cell 4,1,1 (of 3x2x2) reaches"),
        (HEADER + "2,1,1,2,1,1,1", "to itself"),
        (HEADER + "1,1,1,2,2,2,-1", "negative"),
        (HEADER + "1,1,1,2,2,2,nan", "not finite"),
        (HEADER + "0,1,1,2,2,2,1", "the i1 '0' is not an index from 1"),
        (HEADER + "1,1,1,2,2,2", "its transmissibility is missing"),
        (HEADER + "1,1,1,2,2,2,1,5", "8 fields"),
        (HEADER.replace(",", ";") + "1.000;1;1;2;2;2;1", "thousands"),
        (HEADER.replace("k2", "k1") + "1,1,1,2,2,2,1", "exactly one column 'k1'"),
        ("i1,j1,k1,i2,j2,k2,T\n1,1,1,2,2,2,1", "exactly one column 'transmissibility'"),
        ("1,1,1,2,2,2,1\n", "line 1: a link comes before the header"),
        ("", "no header line"),
    ],
)
def test_bad_links(tmp_path, text, expected):
    (tmp_path / "links.csv").write_text(text)
    message = refusal("info", 1, "--grid", "3x2x2", "--links", tmp_path / "links.csv")
    assert "links.csv" in message and expected in message


def test_bad_transmissibilities(tmp_path):
    values, options = np.ones((2, 2, 3)), ["info", 1, "--grid", "3x2x2"]
    values[1, 0, 2] = -1
    assert report(*options, "--tx", save(tmp_path / "t", values))["cells"] == 12
    assert "t.npy: ty is -1 in cell 3,1,2" in refusal(*options, "--ty", tmp_path / "t.npy", ranks=2)
    assert "(2, 2, 3) is needed" in refusal(*options, "--tz", save(tmp_path / "t", values[:, :, :2]))
