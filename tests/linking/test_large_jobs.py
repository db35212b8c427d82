import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from linking.scoring import engine, rows
from linking.theory import difficulty

TEXT = "".join(
    f"The {noun} {verb}.\n" for noun in ("dog", "cat", "cow", "hen") for verb in ("fell", "ran", "slept")
)


@pytest.mark.parametrize(("change", "rescored"), [("none", 4), ("torn", 5), ("input", 5), ("options", 6)])
def test_an_interrupted_job_resumes(run, tmp_path, monkeypatch, change, rescored):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(engine, "BATCH_SENTENCES", 2)
    seen, score_batch = [], difficulty.score_batch

    def interrupted_at_the_third(model, batch, **options):
        seen.append(batch)
        if len(seen) == 3:
            raise KeyboardInterrupt
        return score_batch(model, batch, **options)

    monkeypatch.setattr(difficulty, "score_batch", interrupted_at_the_third)
    command = ["score", "-o", "out.tsv", "--expectations", "record.tsv"]
    assert run(*command, stdin=TEXT).code != 0
    (journal,) = tmp_path.iterdir()
    if change == "torn":
        journal.write_bytes(journal.read_bytes()[:-20])
    text = TEXT.replace("cat fell", "rat fell") if change == "input" else TEXT
    command += ["--decay", "0.5"] * (change == "options")
    assert run(*command, stdin=text).code == 0
    assert len(seen) == 3 + rescored
    resumed = {path.name: path.read_text() for path in tmp_path.iterdir()}
    run(*command, stdin=text)
    assert resumed == {name: (tmp_path / name).read_text() for name in ("out.tsv", "record.tsv")}


def test_a_killed_job_resumes_and_leaves_nothing_behind(run, tmp_path):
    text = TEXT * (engine.BATCH_SENTENCES // 12 + 1)  # the job finishes one batch, and waits for more input
    output, journal = tmp_path / "out.tsv", tmp_path / "out.tsv.resume"
    command = [sys.executable, "-c", "from pltag_cli.main import main; main()", "score", "-o", output]
    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as job:
        job.stdin.write(text)
        job.stdin.flush()
        while job.poll() is None and not (journal.exists() and journal.read_bytes().count(b"\n") == 2):
            time.sleep(0.05)
        rival = run("score", "-o", output, stdin=text)
        job.kill()
    assert "another job is writing it" in rival.err
    assert f"resuming after {engine.BATCH_SENTENCES} sentences" in run("score", "-o", output, stdin=text).err
    assert list(tmp_path.iterdir()) == [output]
    assert output.read_text() == run("score", stdin=text).out


def test_a_file_of_the_journals_name_is_left_alone(run, tmp_path):
    (tmp_path / "out.resume").write_text("mine")
    assert "in the way" in run("score", "-o", tmp_path / "out", stdin=TEXT).err
    assert (tmp_path / "out.resume").read_text() == "mine"


def test_two_jobs_give_the_output_of_one(run, monkeypatch):
    monkeypatch.setattr(engine, "BATCH_SENTENCES", 2)
    one, two = (run("score", "--jobs", jobs, stdin=TEXT) for jobs in (1, 2))
    assert two.code == 0 and two.out == one.out


def test_a_cluster_that_loses_a_worker_gives_the_output_of_one_process(run, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setattr(engine, "BATCH_SENTENCES", 1)
    expected, make_rows = run("score", stdin=TEXT * 2).out, rows.ScoreRows.rows
    with ExitStack() as stack:
        cluster = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )  # fmt: skip
        address = stack.enter_context(cluster).scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--nthreads", "1"]
        workers = [
            stack.enter_context(subprocess.Popen([*command, "--local-directory", tmp_path])) for _ in "ab"
        ]
        for worker in workers:
            stack.callback(worker.kill)
        cluster.wait_for_workers(2, timeout=120)

        def killing_midway(table, first_id, *rest):
            if first_id == 8:
                workers[0].kill()
            return make_rows(table, first_id, *rest)

        monkeypatch.setattr(rows.ScoreRows, "rows", killing_midway)
        result = run("score", "--scheduler", address, stdin=TEXT * 2)
        assert workers[0].wait(10) != 0 and workers[1].poll() is None
    assert (result.code, result.out) == (0, expected)
