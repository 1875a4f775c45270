import operator
import os

import pytest

from exact.cli.workers import processes


def test_one_job_needs_no_workers():
    with processes(1) as workers:
        assert workers is None


def test_results_and_errors_come_back_from_other_processes():
    with processes(2) as workers:
        assert workers.submit(os.getpid).result() != os.getpid()
        with pytest.raises(ZeroDivisionError):
            workers.submit(operator.truediv, 1, 0).result()
