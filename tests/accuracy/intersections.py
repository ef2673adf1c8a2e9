"""Queues, delay, origin-destination flows and matching, against a SUMO simulation."""

from collections import Counter

import numpy as np

from accuracy.speeds import print_scores
from support import sumo
from support.headless import run
from support.inputs import write_csv
from support.traffic import road, score

SEEDS = (11, 12, 13)


def report(folder):
    if not sumo.is_installed():
        print("The intersection trial is skipped: it needs SUMO (apt install sumo).")
        return
    runs = [sumo.simulate(folder, seed) for seed in SEEDS]
    print(f"Simulated by SUMO: {len(SEEDS)} half-hours, cycle {sumo.CYCLE_S} s. Ours / SUMO's.")
    print(
        "| Approach | Delay, s | With free flow worked out | Longest queue | Cycle | Green | "
        "Turns |"
    )
    print("|---|---|---|---|---|---|---|")
    for edge in sumo.GREEN_S:
        figures = np.mean([_queues(folder, edge, *each) for each in runs], axis=0)
        text = "{:.1f} / {:.1f} | {:.1f} | {:.1f} / {:.1f} | {:.1f} | {:.1f} / {:.0f} | {:.0%}"
        print(f"| {edge} | {text.format(*figures)} |")
    print("\n| Events missed | Vehicles | In the wrong cell | Counting off | By the margins |")
    print("|---|---|---|---|---|")
    for missed in (0, 0.02, 0.05):
        vehicles, *wrong = np.mean([_flows(folder, traces, missed) for traces, _ in runs], axis=0)
        print(
            f"| {missed:.0%} | {vehicles:.0f} | "
            + " | ".join(f"{each:.1%}" for each in wrong)
            + " |"
        )
    print(
        "\n| Photos | Direction | Gap | Matches | Right | Found | Mean speed "
        "|\n|---|---|---|---|---|---|---|"
    )
    for label, drift in (("hovering", 0), ("flying at 60 m/s", 60)):
        for gap in (1, 2, 3):
            scores = [
                score(_photos(traces, start, gap, drift), road(1300), gap, TRAFFIC=1)
                for traces, _ in runs
                for start in ((300,) if not drift else range(300, 1500, 190))
            ]
            print_scores(f"{label} | given", gap, scores)


def _on(trace, edge):
    return np.flatnonzero(np.char.startswith(trace["lane"], f"{edge}_"))


def _queues(folder, edge, traces, measured):
    """Events are timed to the frame, and carry no vehicle ids."""
    events, turns, halted = [], Counter(), Counter()
    for name, trace in traces.items():
        if name.startswith(edge):
            on = _on(trace, edge)
            left = np.hypot(trace["x"][on] - 500, trace["y"][on])
            arrives = on[np.argmax(left < sumo.ARRIVAL_LINE_M + 9)]
            turn = sumo.TURNS[name[:3]]
            events.append({"time_s": trace["time"][arrives], "event": "arrive"})
            events.append(
                {"time_s": trace["time"][on[-1] + 1], "event": "depart", "movement": turn}
            )
            turns[f"n_{turn}"] += 1
            halted.update(trace["time"][on][trace["speed"][on] < 1.39])
    path = write_csv(folder / "events.csv", events)
    given = run(
        "aadt:queues", EVENTS=path, FREE_FLOW=sumo.ARRIVAL_LINE_M / sumo.SPEED_MS, ON_RED=2
    ).row
    return (
        given["delay_s"],
        float(measured[edge]["meanTimeLoss"]),
        run("aadt:queues", EVENTS=path, ON_RED=2).row["delay_s"],
        given["queue_max"],
        max(halted.values()),
        given["cycle_s"],
        given["green_s"],
        sumo.GREEN_S[edge],
        all(given[name] == count for name, count in turns.items()),
    )


def _flows(folder, traces, missed):
    """Vehicles are logged as they enter the link, and 150 m before the next stop line."""
    random, events, truth = np.random.default_rng(1), [], Counter()
    for name, trace in traces.items():
        if name[1:3] == "AB":
            on, ends = _on(trace, "AB"), (name[0], name[3])
            times = trace["time"][[on[0], on[np.argmax(trace["x"][on] > 840)]]]
            truth[ends] += 1
            for time, event, place in zip(times, ("origin", "destination"), ends):
                if random.random() >= missed:
                    events.append({"time_s": time, "event": event, "place": place})
    rows = run("aadt:od", EVENTS=write_csv(folder / "od.csv", events)).rows
    ours = {(row["origin"], row["dest"]): row["vehicles"] for row in rows}
    events.sort(key=lambda each: each["time_s"])
    up, down = (
        [each["place"] for each in events if each["event"] == kind]
        for kind in ("origin", "destination")
    )
    margins = {(a, b): up.count(a) * down.count(b) for a, b in truth}

    def misplaced(cells):
        shares = np.array([[cells.get(pair, 0), count] for pair, count in truth.items()], float)
        return np.abs(np.diff(shares / shares.sum(axis=0))).sum() / 2

    return sum(truth.values()), *map(misplaced, (ours, Counter(zip(up, down)), margins))


def _photos(traces, start, gap, drift):
    """Four lanes through both signals, in a view 500 m long. One vehicle in twenty is missed."""
    random, rows = np.random.default_rng(start), []
    times = np.arange(start, start + (13 if drift else 160), gap)
    for name, trace in traces.items():
        for at in np.flatnonzero(np.isin(trace["time"], times)):
            time, x, y = (trace[each][at] for each in ("time", "x", "y"))
            west = drift * (time - start) if drift else 250
            if west < x < west + 500 and abs(y) < 8 and random.random() > 0.05:
                x, y = random.normal((x, y), 0.3)
                rows.append({"id": name, "time_s": time, "x": x, "y": y})
    return rows
