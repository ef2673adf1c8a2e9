"""Two signalised intersections, A and B, simulated by Eclipse SUMO."""

import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np

CYCLE_S, GREEN_S = 80, {"WA": 44, "NA": 36, "SA": 36}  # with amber
ARRIVAL_LINE_M, SPEED_MS, STEP_S = 180, 15, 0.5
_NODES = {"W": (0, 0), "A": (500, 0), "B": (1000, 0), "E": (1300, 0)}
_NODES |= {"N": (500, 400), "S": (500, -400), "U": (1000, 300), "D": (1000, -300)}
_MAIN, _CROSS = ("WA", "AB", "BE"), ("NA", "SA", "UB", "DB")
# Vehicles an hour, by the nodes that they pass.
_DEMAND = {"WABE": 420, "WABU": 60, "WABD": 200, "WAS": 120, "NABE": 40, "NABU": 70, "NABD": 20}
_DEMAND |= {"NAS": 100, "SABE": 50, "SABU": 20, "SABD": 110, "SAN": 60, "EBAW": 700}
TURNS = {"WAB": "through", "WAS": "right", "NAB": "left", "NAS": "through"}
TURNS |= {"SAB": "right", "SAN": "through"}


def is_installed():
    return bool(shutil.which("sumo") and shutil.which("netconvert"))


def _xml(folder, name, lines):
    path = folder / f"{name}.xml"
    path.write_text(f"<{name}>{''.join(lines)}</{name}>")
    return str(path)


def simulate(folder, seed, seconds=1800):
    """Each vehicle's route and trace, and SUMO's own figures for each approach to A."""
    kinds = {name: "traffic_light" if name in "AB" else "priority" for name in _NODES}
    nodes = [f'<node id="{n}" x="{x}" y="{y}" type="{kinds[n]}"/>' for n, (x, y) in _NODES.items()]
    edges = [
        f'<edge id="{a}{b}" from="{a}" to="{b}" numLanes="{lanes}" speed="{SPEED_MS}"/>'
        for pairs, lanes in ((_MAIN, 2), (_CROSS, 1))
        for pair in pairs
        for a, b in (pair, pair[::-1])
    ]
    net, quiet = str(folder / "net.xml"), ["--xml-validation", "never", "--no-warnings"]
    build = ["-n", _xml(folder, "nodes", nodes), "-e", _xml(folder, "edges", edges), "-o", net]
    build += ["--no-turnarounds", "--offset.disable-normalization"]
    subprocess.run(["netconvert", *build, *quiet], check=True, capture_output=True)
    tree = ElementTree.parse(net)
    lengths = {each.get("id"): float(each.get("length")) for each in tree.iter("lane")}
    routes = ['<vType id="car" speedDev="0.08"/>'] + [
        f'<flow id="{name}" type="car" end="{seconds}" probability="{rate / 3600}" '
        f'departLane="best" departSpeed="max" from="{name[:2]}" to="{name[-2:]}"/>'
        for name, rate in _DEMAND.items()
    ]
    more = _xml(folder, "additional", [*_signal(tree), *_detectors(folder, lengths)])
    command = ["-n", net, "-r", _xml(folder, "routes", routes), "-a", more, "--seed", str(seed)]
    command += ["--step-length", str(STEP_S), "--fcd-output", str(folder / "fcd.xml")]
    subprocess.run(["sumo", *command, *quiet], check=True, capture_output=True)
    measured = ElementTree.parse(folder / "measured.xml").iter("interval")
    return _traces(folder / "fcd.xml"), {each.get("id"): each.attrib for each in measured}


def _signal(tree):
    links = [each for each in tree.iter("connection") if each.get("tl") == "A"]
    links.sort(key=lambda each: int(each.get("linkIndex")))
    yield '<tlLogic id="A" programID="fixed" type="static">'
    for main, green in ((True, GREEN_S["WA"]), (False, GREEN_S["NA"])):
        going = [(each.get("from") in ("WA", "BA")) == main for each in links]
        lights = ["g" if each.get("dir") == "l" else "G" for each in links]
        for duration, shown in ((green - 4, lights), (4, "y" * len(links))):
            state = "".join(light if goes else "r" for light, goes in zip(shown, going))
            yield f'<phase duration="{duration}" state="{state}"/>'
    yield "</tlLogic>"


def _detectors(folder, lengths):
    common = f'freq="100000" file="{folder / "measured.xml"}"'
    for edge in GREEN_S:
        lanes = [name for name in lengths if name.startswith(f"{edge}_")]
        start = lengths[lanes[0]] - ARRIVAL_LINE_M
        yield f'<entryExitDetector id="{edge}" {common}>'
        yield from (f'<detEntry lane="{lane}" pos="{start}"/>' for lane in lanes)
        yield from (f'<detExit lane="{lane}" pos="-0.1"/>' for lane in lanes)
        yield "</entryExitDetector>"


def _traces(path):
    """For each vehicle, arrays of its time, x, y, speed, place on its lane, and lane."""
    traces = {}
    for _, step in ElementTree.iterparse(path):
        if step.tag == "timestep":
            for each in step:
                numbers = (float(each.get(name)) for name in ("x", "y", "speed", "pos"))
                row = (float(step.get("time")), *numbers, each.get("lane"))
                traces.setdefault(each.get("id"), []).append(row)
            step.clear()
    names = ("time", "x", "y", "speed", "pos", "lane")
    return {name: dict(zip(names, map(np.array, zip(*rows)))) for name, rows in traces.items()}
