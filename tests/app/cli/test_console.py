import io

from app.cli.console import Console
from solver.messages import ENGLISH


def test_output_in_a_windows_code_page_spells_the_signs_that_it_lacks(monkeypatch):
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    Console(ENGLISH).say("Díaz → ≈ Tʉxa")
    assert stream.buffer.getvalue().decode("cp1252").strip() == "Díaz -> ~ T?xa"
