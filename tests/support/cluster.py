"""The engine installed by pip, and a Dask scheduler and workers of our own on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

from support import ROOT


def install_engine(folder):
    """From a copy, so that the build leaves nothing in the repository."""
    source = folder / "source"
    ignore = shutil.ignore_patterns(".*", "build", "dist", "docs", "__pycache__")
    shutil.copytree(ROOT, source, ignore=ignore)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", "--target", folder / "site", source], check=True)
    return folder / "site"


def wait_for(condition, seconds=90):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "timed out"
        time.sleep(0.02)


@contextmanager
def cluster(folder, site, count):
    """The scheduler's address and the worker processes. Only the workers have the engine."""
    started, record = [], folder / "scheduler.json"

    def start(program, path, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *local, *arguments]
        environment = {**os.environ, "PYTHONPATH": str(path), "OPENBLAS_NUM_THREADS": "1"}
        with (folder / f"{program}{len(started)}.log").open("w") as log:
            started.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=log))

    try:
        start("scheduler", "", "--port", "0", "--scheduler-file", record)
        wait_for(lambda: record.is_file() and record.read_text().rstrip().endswith("}"))
        address = json.loads(record.read_text())["address"]
        for _ in range(count):
            start("worker", site, address, "--no-nanny", "--nthreads", "1")
        logs = [folder / f"worker{n + 1}.log" for n in range(count)]
        wait_for(lambda: all("Registered to" in log.read_text() for log in logs))
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()
