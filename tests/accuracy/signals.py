"""What a photo near a signal gives, against the flow that SUMO simulated there."""

import numpy as np

from aerial_aadt.core.estimate.queues import delayed
from aerial_aadt.core.estimate.snapshots import Snapshot
from support import sumo

SEEDS = (21, 22, 23)
# Along the main street, whose signals stand at 500 and 1,000 m.
VIEWS = {
    "100 m before a signal": [(395, 495), (505, 605), (895, 995), (1005, 1105)],
    "150 m across one": [(425, 575), (925, 1075)],
    "1 km with two": [(250, 1250)],
    "150 m between signals": [(675, 825)],
}


def photographed(traces, start, end):
    """The vehicles in view at each moment, and the flow through it an hour."""
    moments, passed = [], 0
    for trace in traces.values():
        inside = (trace["x"] >= start) & (trace["x"] < end) & (np.abs(trace["y"]) < 8)
        inside &= (trace["time"] >= 200) & (trace["time"] < 1800)
        moments.append(trace["time"][inside])
        passed += np.ptp(trace["x"][inside]) / (end - start) if inside.any() else 0
    steps = np.round((np.concatenate(moments) - 200) / sumo.STEP_S).astype(int)
    return np.bincount(steps, minlength=int(1600 / sumo.STEP_S)), passed * 3600 / 1600


def report(folder):
    if not sumo.is_installed():
        print("The trial at signals is skipped: it needs SUMO (apt install sumo).")
        return
    runs, limit = [sumo.simulate(folder, seed)[0] for seed in SEEDS], 3.6 * sumo.SPEED_MS
    print("Simulated by SUMO. The flow from photos over the true flow, both directions together.")
    print("| View | At the speed limit | With the allowance for signals | Scatter beyond chance |")
    print("|---|---|---|---|")
    for name, views in VIEWS.items():
        ratios = []
        for start, end in views:
            row = Snapshot(0, None, "", "", False, 1, np.zeros(3), end - start, limit)
            row.junction = False if "between" in name else None
            for seen, flow in (photographed(traces, start, end) for traces in runs):
                plain = seen.mean() / (end - start) * 1000 * limit / flow
                scatter = max(seen.var() - seen.mean(), 0) ** 0.5 / seen.mean()
                ratios.append((plain, plain * delayed(row, True).speed_kmh / limit, scatter))
        print("| {} | {:.2f} | {:.2f} | {:.0%} |".format(name, *np.mean(ratios, axis=0)))
