"""A PostgreSQL server with PostGIS, in a temporary folder and on a socket of its own."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

PORT = 5432  # only a part of the socket's name: the server listens on no network address


@contextmanager
def postgis_server():
    """Yields the folder of the socket. The databases `gis` and `other` belong to `analyst`."""
    found = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    if not found:
        pytest.skip("PostGIS is not installed. .ci/setup installs it, but not in the 3.40 chroot.")
    programs = Path("/usr/lib/postgresql", found[-1].parts[-3], "bin")
    user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    # Not pytest's folder, which only its owner may enter, and whose path is long for a socket.
    with tempfile.TemporaryDirectory(prefix="postgis", dir="/tmp") as folder:
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [programs / program, *arguments]
            plain = {"PATH": os.defpath, "LC_ALL": "C.UTF-8"}
            done = subprocess.run(command, user=user, cwd=folder, env=plain, capture_output=True)
            assert done.returncode == 0, done.stderr

        call("initdb", "-D", "data", "-U", "analyst", "-A", "trust", "--no-sync")
        options = f"-k {folder} -p {PORT} -c listen_addresses='' -c fsync=off"
        call("pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", options)
        try:
            call(
                *("psql", "-h", folder, "-U", "analyst", "-d", "template1", "-vON_ERROR_STOP=1"),
                *("-c", "CREATE EXTENSION postgis", "-c", "CREATE SCHEMA results"),
                *("-c", "CREATE DATABASE gis", "-c", "CREATE DATABASE other"),
            )
            yield folder
        finally:
            call("pg_ctl", "stop", "-w", "-D", "data", "-m", "immediate")
