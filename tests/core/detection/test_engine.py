import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.detection import network
from aerial_aadt.core.detection.background import background_of, brightness_curve, subtract
from aerial_aadt.core.detection.batch.journal import Journal
from aerial_aadt.core.detection.quality import count_error
from aerial_aadt.core.detection.vehicles import distinct, no_vehicles, places


def plain_network(pixels):
    """The layers written out again as sums of shifted pictures."""
    weights = {name: each.astype(float) for name, each in np.load(network.WEIGHTS).items()}

    def layer(name, values, stride=1, dilation=1):
        padded, total = np.pad(values, ((dilation,), (dilation,), (0,))), weights[f"{name}_bias"]
        for down, across in np.ndindex(3, 3):
            shifted = padded[down * dilation :, across * dilation :][
                : len(values), : values.shape[1]
            ]
            total = total + shifted[::stride, ::stride] @ weights[name][down, across]
        return np.maximum(total, 0)

    fine = layer("cells", layer("parts", layer("edges", pixels, 2)), 2)
    fine = fine + layer("bodies", fine)
    context = layer("coarse", fine, 2)
    for name, dilation in (("near", 1), ("far", 2), ("further", 2)):
        context = context + layer(name, context, dilation=dilation)
    fine = fine + np.kron(context @ weights["context"], np.ones((2, 2, 1)))
    return layer("merged", fine) @ weights["head"] + weights["head_bias"]


def test_the_network_agrees_with_a_plain_implementation():
    pixels = np.random.default_rng(0).normal(0, 0.4, (24, 32, 3)).astype(np.float32)
    assert network.predict(pixels) == pytest.approx(plain_network(pixels.astype(float)), abs=2e-3)


def test_a_tile_with_its_surroundings_answers_as_the_whole_does():
    pixels = np.random.default_rng(0).normal(0, 0.4, (40, 320, 3)).astype(np.float32)
    tile = network.predict(pixels[:, 128 - network.REACH : 192 + network.REACH])
    edge = network.REACH // network.CELL
    assert tile[:, edge:-edge] == pytest.approx(network.predict(pixels)[:, 32:48], abs=1e-4)


def test_the_weights_are_small_and_credited():
    assert network.WEIGHTS.stat().st_size < 2_000_000
    assert "CC BY-SA" in network.WEIGHTS.with_name("README.md").read_text()


def test_the_brightness_curve_follows_a_bend_and_ignores_what_has_no_weight():
    source = np.random.default_rng(0).uniform(40, 200, 5000)
    truth = 255 * (source / 255) ** 0.6
    vehicle = np.arange(5000) % 5 == 0
    fitted = brightness_curve(source, np.where(vehicle, 10, truth), 1.0 - vehicle)
    assert np.abs(fitted - truth).max() < 3


def test_soft_weights_free_the_mapping_from_heavy_traffic():
    empty = np.tile(np.linspace(60, 160, 100), (60, 1))[..., None]
    photo, vehicle = 0.7 * empty + 20, np.zeros((60, 100), bool)
    vehicle[:9] = True
    photo[vehicle] = 240
    belief, mapped = subtract(photo, empty, np.ones((60, 100), bool))
    assert mapped == pytest.approx(0.7 * empty + 20, abs=1)
    assert ((belief > 0.5) == vehicle).all()


def test_a_background_drops_what_moves_whatever_the_exposure():
    ground = np.random.default_rng(0).uniform(90, 110, (40, 40, 1))
    frames = [ground * gain for gain in (1, 257, 0.5)]
    for at, frame in enumerate(frames):
        frame[8 * at : 8 * at + 3, :6] *= 2
    frames[1][-1] = np.nan
    background = background_of(frames)
    assert background[:-1] == pytest.approx(ground[:-1], rel=0.02)
    assert np.isnan(background[-1]).all()


@given(st.lists(st.tuples(st.floats(0, 30), st.floats(0, 9), st.floats(3, 24), st.floats(0.3, 1))))
def test_seeing_every_vehicle_twice_changes_nothing(rows):
    vehicles = no_vehicles(len(rows))
    for name, values in zip(("x", "y", "length", "score"), zip(*rows)):
        vehicles[name] = values
    once = distinct(vehicles)
    assert np.array_equal(places(distinct(np.append(vehicles, vehicles))), places(once))
    assert np.array_equal(distinct(once), once) and bool(len(once)) == bool(rows)


def test_a_journal_cut_anywhere_keeps_its_whole_lines_and_takes_more(tmp_path):
    path = tmp_path / "run.progress"
    Journal(path).add("one", '{"n": 1}')
    first = path.stat().st_size
    Journal(path).add("two", '{"n": 22}')
    whole = path.read_bytes()
    for size in range(first, len(whole)):
        path.write_bytes(whole[:size])
        Journal(path).add("three", '{"n": 3}')
        results = [Journal(path).result(task) for task in ("one", "two", "three")]
        assert [each and each.strip() for each in results] == ['{"n": 1}', None, '{"n": 3}']


def test_the_count_error_never_falls_as_pixels_grow():
    errors = [count_error(size) for size in np.linspace(0.02, 0.7, 30)]
    assert errors == sorted(errors) and 0 < errors[0] < errors[-1] < 0.5
