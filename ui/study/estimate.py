"""The study's estimate for its year: what it lacks, what is doubtful, and making it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core.counting.snapshots import SnapshotRow, is_usable
from ...core.counting.stretch import Stretch
from ...core.errors import InputError
from ...core.language import tr
from ...core.log import listing
from . import algorithms
from .data_layers import fold_marks
from .live import is_misplaced
from .records import fingerprint
from .results import KeptResult
from .runs import PLACES_RESULT, ROLES_RESULT, run_and_keep
from .whole_counts import EDITS_DO_NOT_COUNT
from .workbench import Workbench


def estimate_name(bench: Workbench) -> str:
    return f"aadt_{bench.year}"


def kept_estimate(bench: Workbench) -> KeptResult | None:
    kept, name = bench.kept, estimate_name(bench)
    return kept.results.get(name) if kept and kept.results.exists(name) else None


def made_from(bench: Workbench) -> str:
    kept, inputs = bench.need_kept(), bench.inputs
    return fingerprint(
        (inputs.road_fields, inputs.aadt_two_way, inputs.homes_field, bench.year),
        kept.contents.of("roads", "counts", "factors", "homes"),
        bench.counts.snapshots() if bench.counts else [],
        kept.whole_counts.fingerprints,
        [] if inputs.roads else [each.road_class for each in bench.stand_in_roads()],
    )


def why_not_ready(bench: Workbench) -> str:
    """Why no estimate can be made now, or else ""."""
    if problem := bench.input_problem():
        return problem
    if outdated := bench.need_kept().whole_counts.outdated:
        message = tr(
            "The roads, or the time or place of {photo}, changed after its roads were counted. "
            "Count them again under Count."
        )
        return message.format(photo=outdated[0])
    if not bench.inputs.roads and not any(map(is_usable, bench.snapshots())):
        return tr("Choose the roads under Study, or count a segment that has a time and a speed.")
    return ""


def why_not_current(bench: Workbench) -> str:
    """Why the kept estimate cannot be handed in, or else ""."""
    if reason := why_not_ready(bench):
        return reason
    kept = bench.need_kept()
    if not kept.contents.is_ready or (bench.inputs.roads and bench.ground.road_map is None):
        return bench.ground.problem or tr("Reading the study's layers…")
    if kept_estimate(bench) is None:
        return tr("There is no estimate for {year} yet.").format(year=bench.year)
    if not kept.results.is_made_from(estimate_name(bench), made_from(bench)):
        return tr("The study has changed. Estimate again.")
    return ""


def doubts(bench: Workbench) -> list[str]:
    """What the analyst should know before estimating. Each can select its roads."""
    rows, inputs = bench.snapshots(), bench.inputs
    marked = bench.counts.snapshots() if bench.counts else []
    unfinished = bench.counts.unfinished() if bench.counts else []
    found: dict[str, Sequence[SnapshotRow | Stretch]] = {
        tr("These segments are not counted yet, and are left out. Finish them under Count:"): [
            each for each in unfinished if each.counted_part is None
        ],
        tr("These segments are partly counted, so only that part is used:"): [
            each for each in unfinished if each.counted_part
        ],
        tr("These photo counts lack a time, speed or id, and are left out. Give it under Count:"): [
            row for row in rows if not is_usable(row)
        ],
        tr("Detected and not checked, so with wider intervals. Review them under Count:"): [
            row for row in marked if row.count_cv > 0
        ],
    }
    notes = [_about(bench, summary, cases) for summary, cases in found.items() if cases]
    edited = bench.kept.whole_counts.edited() if bench.kept else []
    notes += [EDITS_DO_NOT_COUNT.format(photo=photo) for photo in edited]
    has_evidence = rows or inputs.counts or inputs.aadt_field or inputs.factors or inputs.homes
    if inputs.roads and not has_evidence:
        message = tr(
            "The study has no count, prior-year AADT or photo count, so every estimate comes from "
            "the road's class and the network alone. Add what you have under Study."
        )
        notes.append(message)
    return notes


def _about(bench: Workbench, summary: str, rows: Sequence[SnapshotRow | Stretch]) -> str:
    names = list(dict.fromkeys(f"{row.site} ({row.photo})" for row in rows))
    features = bench.road_features({row.site for row in rows})
    return listing(summary, names, len(names)).of_features(bench.inputs.roads, features)


def checked_parameters(bench: Workbench) -> dict[str, Any]:
    if reason := why_not_ready(bench):
        raise InputError(reason)
    counts = bench.counts.all() if bench.counts else []
    for stretch in (each for count in counts for each in count.stretches.values()):
        if stretch.site and is_misplaced(bench, stretch):
            message = tr(
                "On {photo}, a segment has the id {site}, but no road there has it. Correct its "
                "id under Count, or delete it."
            )
            raise InputError(message.format(photo=stretch.photo, site=stretch.site))
    return algorithms.estimate_parameters(bench)


def estimate(bench: Workbench) -> None:
    """The year's earlier estimate is replaced in its file and its layer, once all has gone well."""
    results, name = bench.need_kept().results, estimate_name(bench)

    def show_alone() -> None:
        results.hide("aadt", "coverage", "plan", ROLES_RESULT, PLACES_RESULT)
        results.show(name)
        fold_marks(bench.need_study())

    outputs = {"OUTPUT": (name, tr("AADT {year}").format(year=bench.year))}
    parameters, source = checked_parameters(bench), made_from(bench)
    run_and_keep(
        bench, "estimate", parameters, outputs, source, doubts=doubts(bench), then=show_alone
    )
