from aerial_aadt.core.detection.quality import false_per_km


def test_coarser_photos_and_curb_parking_leave_more_false_vehicles():
    rates = [false_per_km(gsd_m, curb_parking=False) for gsd_m in (0.02, 0.15, 0.3, 0.6, 0.7)]
    assert rates == sorted(rates) and 0 < rates[0] < rates[-1]
    assert false_per_km(0.6) > rates[3]
