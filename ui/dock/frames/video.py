"""Cutting a video into timed frames with ffmpeg."""

from __future__ import annotations

import re
import shutil
import tempfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

from qgis.PyQt.QtCore import QProcess

from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ....core.photos.clock import time_text
from ...study.photos import NewPhoto, add_photos
from ...study.project_layers import stored_path
from ...study.times import LOGGED, TYPED
from ...study.workbench import Workbench

MOST_FRAMES = 5_000
# In microseconds. The seconds beside them have six digits, and sometimes an exponent.
_SHOWN = re.compile(r"showinfo.* n: *\d+ +pts: *(-?\d+)")
_DURATION = re.compile(r"Duration: (\d+):(\d\d):(\d\d)")


@dataclass(frozen=True)
class Cut:
    """A frame every so many seconds of part of a video. A `to_s` of 0 is its end."""

    video: Path
    starts: datetime
    every_s: float = 1
    from_s: float = 0
    to_s: float = 0
    is_from_subtitles: bool = False


def need_ffmpeg() -> str:
    program = shutil.which("ffmpeg")
    if program is None:
        raise InputError(tr("Video needs ffmpeg on the PATH. Install it, and restart QGIS."))
    return program


def add_video(bench: Workbench, cut: Cut) -> None:
    study_path, program = bench.need_study().path, need_ffmpeg()
    if 0 < cut.to_s <= cut.from_s:
        raise InputError(tr("The part of the video must end after it starts."))
    parent = study_path.with_name(f"{study_path.stem}_photos")
    origin = f"{LOGGED} (.SRT)" if cut.is_from_subtitles else TYPED

    def done(frames: list[tuple[Path, float]], _: list[str]) -> None:
        photos = [
            NewPhoto(
                path.stem,
                {
                    "source": stored_path(path, study_path),
                    "time": time_text(cut.starts + timedelta(seconds=round(seconds, 3))),
                    "time_src": f"{origin}, and counted on by the video",
                    "single_time": 1,
                },
            )
            for path, seconds in frames
        ]
        add_photos(bench, photos)

    title = tr("Cutting the video into frames")
    bench.jobs.start(f"cut {cut}", title, lambda log: cut_frames(program, cut, parent, log), done)


def cut_frames(program: str, cut: Cut, parent: Path, log: Log) -> list[tuple[Path, float]]:
    """Each frame's file in a new folder, and its own time: a frame rate may vary."""
    try:
        parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=parent, prefix=".aadt") as scratch:
            draft = Path(scratch, "frames")
            draft.mkdir()
            times = [cut.from_s + each for each in _run(program, cut, draft, log)]
            names = [f"{cut.video.stem}_{number:04}.jpg" for number in range(1, len(times) + 1)]
            for number, name in enumerate(names, 1):
                (draft / f"{number}.jpg").rename(draft / name)
            folders = (parent / f"{cut.video.stem}_frames_{number}" for number in count(1))
            folder = draft.rename(next(each for each in folders if not each.exists()))
    except OSError as error:
        message = tr("The frames could not be written to {path} ({reason}).")
        raise InputError(message.format(path=parent, reason=error.strerror or error)) from None
    return [(folder / name, seconds) for name, seconds in zip(names, times)]


def _run(program: str, cut: Cut, folder: Path, log: Log) -> list[float]:
    def slot(time: str) -> str:
        return f"floor({time}/{cut.every_s:f}+0.001)"

    chosen = f"select='isnan(prev_selected_t)+gt({slot('t')},{slot('prev_selected_t')})'"
    chosen += ",settb=1/1000000,showinfo"
    part = ["-ss", f"{cut.from_s:f}", *(["-t", f"{cut.to_s - cut.from_s:f}"] * bool(cut.to_s))]
    source = ["-protocol_whitelist", "file", *part, "-i", f"file:{cut.video.resolve()}"]
    for as_they_come in ("-fps_mode", "-vsync"):  # the second is the name before ffmpeg 5.1
        output = ["-an", "-vf", chosen, as_they_come, "passthrough", "-q:v", "2", "%d.jpg"]
        said, failed = _ffmpeg(
            program, ["-nostdin", "-nostats", *source, *output], cut, folder, log
        )
        if "Unrecognized option" not in said:
            break
    is_past_the_end = bool(_DURATION.search(said)) and _expected_frames(said, cut) < 0
    if failed and not is_past_the_end:
        message = tr("ffmpeg cannot read {name}: {reason}")
        raise InputError(message.format(name=cut.video.name, reason=said.strip().split("\n")[-1]))
    times = [int(each) / 1e6 for each in _SHOWN.findall(said)][: len(list(folder.iterdir()))]
    if not times:
        raise InputError(tr("{name} has no frames in that part.").format(name=cut.video.name))
    return times


def _ffmpeg(
    program: str, arguments: list[str], cut: Cut, folder: Path, log: Log
) -> tuple[str, bool]:
    """What it said, and whether it failed."""
    process, said = QProcess(), ""
    process.setWorkingDirectory(str(folder))
    process.start(program, arguments)
    try:
        while True:
            process.waitForFinished(200)
            has_ended = process.state() == QProcess.ProcessState.NotRunning
            said += bytes(process.readAllStandardError()).decode(errors="replace")
            expected, made = _expected_frames(said, cut), said.count("pts_time:")
            if max(expected, made) > MOST_FRAMES:
                message = tr("That is over {n:,} frames. Take fewer, or a shorter part.")
                raise InputError(message.format(n=MOST_FRAMES))
            log.progress(min(made / max(expected, 1), 1))
            if has_ended:
                crashed = process.exitStatus() != QProcess.ExitStatus.NormalExit
                never_ran = process.error() == QProcess.ProcessError.FailedToStart
                return (
                    said or process.errorString(),
                    crashed or never_ran or process.exitCode() != 0,
                )
    finally:
        process.kill()
        process.waitForFinished()


def _expected_frames(said: str, cut: Cut) -> float:
    found = _DURATION.search(said)
    whole = 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3]) if found else 0
    return (min(cut.to_s or whole, whole) - cut.from_s) / cut.every_s
