from concurrent.futures import Future
from unittest.mock import Mock

from distributed import KilledWorker
from support import short_case

from gsoa.storage.study_folder import Outcome, StudyResult
from gsoa.studies.dispatch import Dispatch


def test_a_case_that_kills_its_workers_takes_no_other_with_it(tmp_path):
    submitted = []

    def submit(function, tables, *arguments, pure):
        submitted.append(list(tables))
        future = Future()
        if "fatal" in tables:
            future.set_exception(KilledWorker("cohort", Mock(), 3))
        else:
            future.set_result(dict.fromkeys(tables, Outcome("done")))
        return future

    names = ["a", "fatal", "b"]
    study = Mock(cases=dict.fromkeys(names, short_case()))
    result = StudyResult(tmp_path, "a", dict.fromkeys(names, Outcome()))
    dispatch = Dispatch(Mock(submit=submit), study, result, dict.fromkeys(names, 1.0), 1, False)
    dispatch.run([names], None)
    assert submitted == [names, ["a"], ["fatal"], ["b"]]
    assert [outcome.status for outcome in result.cases.values()] == ["done", "failed", "done"]
