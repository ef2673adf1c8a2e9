"""The 1998 paper's two scenarios, with the noise scaled to mean 1 and as it is printed."""

import numpy as np

from support.headless import records, run


def report(folder):
    print("Simulated, equal weights: VMT error without and with photos, and runs that they help.")
    for unscaled in (False, True):
        for counts in (30, 5):
            given = {"COUNTS": counts, "UNSCALED": unscaled, "RUN_TABLE": "TEMPORARY_OUTPUT"}
            found = run("aadt:simulate", **given).outputs
            helped = np.mean([row["r_equal"] < 1 for row in records(found["RUN_TABLE"])])
            errors = f"{found['ERROR_GROUND']:6.1f}% {found['ERROR_EQUAL']:5.1f}%"
            print(
                f"{'as printed' if unscaled else 'mean 1':10}{counts:3} counts{errors}{helped:6.0%}"
            )
