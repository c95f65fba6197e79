import pytest
from support.cases import solved

from vrplite_batch.cli import main

# One request from (3, 4) to (3, 0) and a depot at the origin: a 3-4-5 triangle.
CORDEAU_SITES = "0 0 0 0 0 0 99\n1 3 4 1 2 0 99\n2 3 0 1 -2 0 99\n"
FORMATS = {
    "li_lim": ("2\t5\t1\n0 0 0 0 0 99 0 0 0\n1 3 0 -2 0 99 1 2 0\n2 3 4 2 0 99 1 0 1\n", 12),
    "ropke_cordeau": (f"2 1 99 5 99\n{CORDEAU_SITES}3 0 0 0 0 0 99\n", 10_012),
    "cordeau": (f"2 2 99 5 30\n{CORDEAU_SITES}", 12),
    "cordeau with a binding ride limit": (f"2 2 99 5 3\n{CORDEAU_SITES}", 1_000_000),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_told_by_its_content(tmp_path, name):
    (tmp_path / "file.txt").write_text(FORMATS[name][0])
    assert main(["--import", str(tmp_path / "file.txt"), str(tmp_path / "case")]) == 0
    assert solved(tmp_path / "case").solution.upper_bound == pytest.approx(FORMATS[name][1])


@pytest.mark.parametrize(
    "text", ["hello\nthere\nyou", f"2 4 99 5 30\n{CORDEAU_SITES}", "1 2\n3\n4\n"]
)
def test_anything_else_is_refused(tmp_path, capsys, text):
    (tmp_path / "file.txt").write_text(text)
    assert main(["--import", str(tmp_path / "file.txt"), str(tmp_path / "case")]) == 2
    assert "file.txt" in capsys.readouterr().err
    assert not (tmp_path / "case").exists()
