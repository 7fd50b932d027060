import errno
import os
import sys
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.errors import CancelledError
from storage import files
from storage.files import WriteError, make_folder, replacing, safe_name, unique_names, write_bytes, writing

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "hojas de María.pdf"
    path.write_bytes(b"old")
    return path


def assert_untouched(old):
    assert list(old.parent.iterdir()) == [old]
    assert old.read_bytes() == b"old"


def system_error(number, winerror=None):
    error = OSError(number, os.strerror(number))
    error.winerror = winerror
    return error


def write_then_fail(path, error):
    with writing(path) as file:
        file.write(b"half")
        raise error


def test_the_old_file_stays_until_the_new_one_is_whole(old):
    with replacing(old) as draft:
        draft.write_bytes(b"new")
        assert draft.suffix == ".pdf"
        assert old.read_bytes() == b"old"
    assert old.read_bytes() == b"new"
    assert list(old.parent.iterdir()) == [old]


def test_cancelling_leaves_nothing_behind(old):
    with pytest.raises(CancelledError):
        write_then_fail(old, CancelledError())
    assert_untouched(old)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (system_error(errno.ENOSPC), "no room on the disk"),
        (system_error(errno.EROFS), "is read-only"),
        (system_error(errno.EACCES), "is read-only"),
        (system_error(errno.ENODEV), "plugged in"),
        (system_error(errno.EIO), "connected and working"),
        (system_error(errno.EACCES, winerror=21), "plugged in"),
        (system_error(errno.EACCES, winerror=32), "open in another program"),
        (system_error(errno.EINVAL, winerror=123), "characters that a file cannot have"),
    ],
)
def test_a_failure_names_its_cause_and_loses_nothing(old, error, words):
    with pytest.raises(WriteError, match=words):
        write_then_fail(old, error)
    assert_untouched(old)


def refuse_renames(monkeypatch, times):
    """Answers as Windows does while another program has the file open."""
    refusals = [system_error(errno.EACCES, winerror=5)] * times
    replace = Path.replace

    def refusing(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files.time, "sleep", lambda _: None)


def test_a_file_open_in_a_viewer_is_left_as_it_was(old, monkeypatch):
    refuse_renames(monkeypatch, times=100)
    with pytest.raises(WriteError, match="open in another program"):
        write_bytes(old, b"new")
    assert_untouched(old)


def test_a_virus_scanner_is_waited_for(old, monkeypatch):
    refuse_renames(monkeypatch, times=2)
    write_bytes(old, b"new")
    assert old.read_bytes() == b"new"


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(WriteError, match="stick cannot be found"):
        write_bytes(tmp_path / "stick" / "a.csv", b"")


def test_a_folder_is_not_replaced(tmp_path):
    with pytest.raises(WriteError, match="not a file"):
        write_bytes(tmp_path, b"")


def test_a_file_in_the_way_of_a_folder_is_named(old):
    with pytest.raises(WriteError, match="a file has the name"):
        make_folder(old)
    assert_untouched(old)


def test_a_name_that_is_too_long_is_refused(tmp_path):
    with pytest.raises(WriteError, match="too long"):
        write_bytes(tmp_path / ("a" * 300), b"")


@posix_only
def test_a_link_and_the_permissions_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link.pdf")
    link.symlink_to(old)
    write_bytes(link, b"new")
    assert (link.is_symlink(), old.read_bytes(), old.stat().st_mode & 0o777) == (True, b"new", 0o640)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("María Ñúñez", "María Ñúñez"),
        ("Zona 3/Norte", "Zona 3-Norte"),
        ("../../etc", "etc"),
        ("C:\\Ana", "C-Ana"),
        ("Ana\tB.\x00 ", "Ana B"),
        ("con", "con_"),
        ("LPT1.sur", "LPT1_.sur"),
        ("Consuelo", "Consuelo"),
        ("...", "_"),
        ("ñ" * 100, "ñ" * 40),
    ],
)
def test_names_stay_near_to_what_was_typed(text, name):
    assert safe_name(text) == name


def test_names_that_a_disk_would_confuse_are_numbered():
    names = unique_names(["José", "JOSE\u0301", "José (2)", "a/b", "a:b", "Todos"], taken=["todos"])
    assert names == ["José", "JOSÉ (2)", "José (2) (2)", "a-b", "a-b (2)", "Todos (2)"]


@given(st.lists(st.text(max_size=120) | st.text("aA./\\: ", max_size=3), max_size=8))
def test_any_texts_get_a_file_each_in_the_folder(tmp_path_factory, texts):
    folder = tmp_path_factory.mktemp("names")
    for name in unique_names(texts):
        assert PureWindowsPath(name).name == name
        write_bytes(folder / f"{name}.pdf", b"")
    assert len({path.name.lower() for path in folder.iterdir()}) == len(texts)
