"""The benchmark's baseline is a correct filter."""

from pathlib import Path


def test_the_textbook_farrow_follows_the_bspline(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmark")
    import textbook

    assert 0.5 < textbook.worst_error(tmp_path) < 1.2
