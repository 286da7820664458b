import sys

from snugpoint.cli.progress import Progress


def run(seconds):
    clock = iter([0, *seconds])
    with Progress(len(seconds), "files", lambda: next(clock)) as progress:
        for _ in seconds:
            progress.advance()


def test_a_short_run_is_silent(capsys):
    run([0.1, 0.2, 0.3])
    assert capsys.readouterr() == ("", "")


def test_a_log_gets_a_line_now_and_then(capsys):
    run(range(1, 11))
    assert capsys.readouterr() == ("", "2 of 10 files, about 8 s left\n7 of 10 files, about 3 s left\n")


def test_a_terminal_gets_one_line_that_is_cleared_at_the_end(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run(range(1, 11))
    shown = capsys.readouterr().err
    assert "\r9 of 10 files" in shown
    assert "\n" not in shown
    assert shown.endswith(" \r")
