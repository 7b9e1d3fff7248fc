"""A batch among other programs: retouched results, open files, links and unlike clusters."""

import errno
import os
import pkgutil
import time
from pathlib import Path

import pytest

import dipstudio as dip
from dipstudio.batch import engines, run
from dipstudio.document.recipe import Recipe
from dipstudio.document.step import Step
from tests.batch.test_batch import batch, here, pixels, put, rows  # noqa: F401


@pytest.mark.parametrize("again", ["negative", "flip"])
def test_a_retouched_result_is_kept_and_named(again):
    put("in/a.png", [[1]])
    batch().run()
    put("out/a.png", [[7]])
    (outcome,) = batch(Recipe([Step(again)])).run().outcomes
    assert outcome.result == "a-2.png" and "a.png has been changed" in outcome.remarks[0]
    batch().run()
    assert (pixels("out/a.png"), pixels("out/a-2.png")) == ([[7]], [[254]])
    assert len(list(Path("out").glob("*.png"))) == 2


def test_an_edited_report_is_kept():
    put("in/a.png")
    batch().run()
    Path("out/report.csv").write_text("my sums")
    assert "report.csv has been changed" in str(batch().run())
    assert Path("out/report.csv").read_text() == "my sums" and len(rows("out/report-2.csv")) == 1


def test_files_that_are_held_open_lose_nothing(monkeypatch):
    def held(source, target, rename=Path.replace):
        if target.name in ("report.csv", "a.png"):
            raise PermissionError(errno.EACCES, "Access is denied")
        rename(source, target)

    put("in/a.png", [[1]])
    batch().run()
    for name in "ab":
        put(f"in/{name}.png", [[2]])
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", held)
        patch.setattr(time, "sleep", lambda _: None)
        summary = batch().run()
    assert "report.csv is open in another program" in str(summary)
    assert ["open in another" in row["problem"] for row in rows(summary.table)] == [True, False]
    assert batch().run().table == Path("out/report.csv")
    assert [pixels(f"out/{row['result']}") for row in rows()] == [[[253]]] * 2
    assert [row["result"] for row in rows()] == ["a.png", "b.png"]


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_linked_folders_are_followed_and_each_file_is_done_once():
    put("in/z/a.png")
    put("real/b.png")
    for link, target in (("in/linked", "real"), ("in/alias", "in/z"), ("real/loop", "in")):
        Path(link).symlink_to(Path(target).absolute())
    assert sorted(each.result for each in batch().run().outcomes) == ["linked/b.png", "z/a.png"]


@pytest.fixture
def cluster():
    """A scheduler and a worker in this process."""
    distributed = pytest.importorskip("distributed")
    for number in range(4):
        put(f"in/{number}.png")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        worker_dashboard_address=None,
        silence_logs=50,
    ) as made:
        yield made


ANSWERS = []


def next_answer(_):
    return ANSWERS.pop(0)


@pytest.mark.parametrize(
    ("answers", "who"), [(["0.0.1"], "scheduler"), ([dip.__version__, "0.0.1"], "worker at .*")]
)
def test_a_cluster_of_another_version_is_refused(cluster, monkeypatch, answers, who):
    ANSWERS[:] = answers
    monkeypatch.setattr(pkgutil, "resolve_name", next_answer)
    with pytest.raises(dip.Error, match=f"the Dask {who} has DIP Studio 0.0.1, and this batch"):
        batch(scheduler=cluster.scheduler_address).run()
    assert not Path("out").exists()


def test_a_batch_gives_up_when_no_worker_is_left(cluster, monkeypatch):
    def dismiss(work, source, do=run._Work._do):
        if source.path.name == "1.png":
            cluster.sync(cluster.workers[0].close)
        return do(work, source)

    monkeypatch.setattr(run._Work, "_do", dismiss)
    monkeypatch.setattr(engines, "WORKER_SECONDS", 0.2)
    monkeypatch.setattr(engines, "_ROLL_CALL_SECONDS", 0.05)
    with pytest.raises(dip.Error, match=r"no workers for 0\.2 seconds"):
        batch(scheduler=cluster.scheduler_address, jobs=1).run()
    assert [row["result"] for row in rows()] == ["0.png"]
