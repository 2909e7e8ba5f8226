"""Where the threads of a large job run."""

import os
from threading import Barrier

from pdop_gis.pdop_gis_plugin.arrays import in_threads, thread_count


def test_threads_split_the_processors_and_the_caller_keeps_them_all():
    allowed, together = os.sched_getaffinity(0), Barrier(thread_count(), timeout=60)

    def own_processors(_):
        together.wait()  # so that no thread takes two jobs
        return os.sched_getaffinity(0)

    shares = in_threads(own_processors, range(thread_count()))
    assert sorted(one for share in shares for one in share) == sorted(allowed)
    assert os.sched_getaffinity(0) == allowed


def test_work_goes_on_where_threads_may_not_be_moved(monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setaffinity", refuse)
    assert in_threads(abs, [-1, 2, -3]) == [1, 2, 3]
