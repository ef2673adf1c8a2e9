from aerial_aadt.core.sample.study import simulate_study


def test_the_sample_depends_on_its_seed_alone():
    first, again, other = (simulate_study(seed)["snapshots"] for seed in (1, 1, 2))
    assert first == again != other
