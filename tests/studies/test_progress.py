import pytest

from gsoa.base.system.progress import display, progress_bar
from gsoa.studies.running_cohorts import Position
from gsoa.studies.tally import Tally


class Watch:
    seconds = 0.0

    def __call__(self):
        return self.seconds


def test_the_time_left_counts_waiting_cases_but_no_work_of_an_earlier_job(capsys):
    watch = Watch()
    tally = Tally({"resumed": 1.0, "twice as long": 2.0}, watch)
    with display(True, watch) as show:
        tally.move("resumed", Position(0.5, "2000-07-01"))
        assert tally.seconds_left() is None
        watch.seconds = 100.0
        tally.move("resumed", Position(0.75, "2000-10-01"))
        show(tally.rows())
        show(tally.rows())
    assert tally.seconds_left() == pytest.approx(900)
    assert capsys.readouterr().err == (
        " 25%  1 running, 1 waiting, about 15 min left; resumed is at 2000-10-01\n"
    )


def test_a_failed_case_takes_no_more_time_and_a_late_report_does_not_revive_it():
    watch = Watch()
    tally = Tally({"a": 1.0, "b": 1.0}, watch)
    for watch.seconds, share in ((0.0, 0.0), (20.0, 0.1)):
        tally.move("a", Position(share, ""))
        tally.move("b", Position(share, ""))
    tally.end("a", done=False)
    tally.move("a", Position(0.1, ""))
    assert tally.rows()[0].remark == "1 running, 0 waiting, about 2 min left"
    assert tally.seconds_left() == pytest.approx(90)


def test_a_log_gets_a_line_for_each_twentieth_of_a_run_with_the_time_left(capsys):
    watch = Watch()
    with progress_bar(True, watch) as advance:
        for watch.seconds, share in ((0, 0.5), (10, 0.52), (60, 0.6), (61, 0.7), (62, 1.0)):
            advance(share, "day")
    assert capsys.readouterr().err.splitlines() == [
        " 50%  day",
        " 60%  day, about 4 min left",
        "100%  day",
    ]
