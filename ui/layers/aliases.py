"""What each result field is called in the attribute table. Its stored name never changes."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsField, QgsFields, QgsVectorLayer

from ...core.language import tr
from .compat import new_field

_LETTERS_THAT_FIT, _PIXELS_A_LETTER = 11, 8
ALIASES = {
    # Estimates
    "aadt_est": tr("Estimated AADT"),
    "aadt_lo": tr("AADT, 90% low"),
    "aadt_hi": tr("AADT, 90% high"),
    "aadt_gnd": tr("AADT from ground counts"),
    "aadt_img": tr("AADT from photos"),
    "aadt_net": tr("AADT from the network"),
    "aadt_mean": tr("AADT, expected value"),
    "aadt_src": tr("Source of the AADT"),
    "w_img": tr("Weight of photos"),
    "aadt_trk": tr("Truck AADT"),
    "aadt_su": tr("Single-unit truck AADT"),
    "aadt_cu": tr("Combination truck AADT"),
    "trk_lo": tr("Truck AADT, 90% low"),
    "trk_hi": tr("Truck AADT, 90% high"),
    "trk_peak": tr("Peak-hour trucks (%)"),
    "k_est": tr("K factor (%)"),
    "d_est": tr("D factor (%)"),
    "length_m": tr("Length (m)"),
    "vmt_day": tr("Daily VMT"),
    "cv_shared": tr("Shared relative error"),
    "err_group": tr("Shares error with group"),
    "err_road": tr("Shares evidence with road"),
    "est_year": tr("Year of the estimate"),
    "road_share": tr("Share of two-way AADT"),
    "share_lo": tr("Share, 90% low"),
    "share_hi": tr("Share, 90% high"),
    # Checked roads, and the count plan
    "role": tr("Role of the line"),
    "twin": tr("Paired with road"),
    "travel": tr("Direction of travel"),
    "role_from": tr("Source of the role"),
    "class_read": tr("Class as read"),
    "lanes_read": tr("Lanes as read"),
    "speed_read": tr("Speed limit as read (km/h)"),
    "aadt_line": tr("Prior-year AADT on this line"),
    "set_role": tr("Your role"),
    "set_twin": tr("Your paired road"),
    "problem": tr("Problem"),
    "road": tr("Road"),
    "remark": tr("Remark"),
    "rank": tr("Rank"),
    "err_cut": tr("Error removed (%)"),
    "err_left": tr("Error left (%)"),
    "helps": tr("Other lines helped"),
    # Totals
    "area": tr("Area"),
    "road_class": tr("Road class"),
    "unit": tr("Unit of distance"),
    "length": tr("Length of road"),
    "length_na": tr("Length with no estimate"),
    "vmt_lo": tr("Daily VMT, 90% low"),
    "vmt_hi": tr("Daily VMT, 90% high"),
    "vmt_year": tr("Annual VMT"),
    "pct_filled": tr("Filled in from other roads (%)"),
    "pct_model": tr("Modeled from households (%)"),
    "note": tr("Note"),
    # Imported counts
    "site": tr("Road or station id"),
    "date": tr("Date"),
    "direction": tr("Direction"),
    "veh_class": tr("Vehicle class"),
    "state": tr("State"),
    "f_system": tr("Functional class"),
    "location": tr("Location"),
    "lat": tr("Latitude (degrees)"),
    "lon": tr("Longitude (degrees)"),
    "file": tr("File"),
    "line": tr("Line of the file"),
    "reason": tr("Reason"),
    # Photo counts and vehicles
    "time": tr("Time"),
    "time_end": tr("Latest possible time"),
    "photo": tr("Photo"),
    "cars": tr("Cars"),
    "trucks": tr("Trucks"),
    "su_trucks": tr("Single-unit trucks"),
    "cu_trucks": tr("Combination trucks"),
    "speed_kmh": tr("Speed (km/h)"),
    "speed_src": tr("Source of the speed"),
    "lanes": tr("Lanes"),
    "lanes_src": tr("Source of the lanes"),
    "from_m": tr("From (m)"),
    "to_m": tr("To (m)"),
    "count_cv": tr("Relative error of the count"),
    "dens_vpkm": tr("Density (veh/km)"),
    "false_km": tr("False vehicles a km"),
    "junction": tr("At an intersection"),
    "score": tr("Detector's score"),
    "parked": tr("Parked"),
    # Residential streets
    "households": tr("Households"),
    "community": tr("Community"),
    "through": tr("Open to through traffic"),
    "entrance": tr("Entrance"),
    "entrances": tr("Entrances"),
    "miles": tr("Streets (mi)"),
    "thru_miles": tr("Through streets (mi)"),
    "trip_rate": tr("Daily trips a household"),
    "entr_aadt": tr("AADT at the entrances"),
    "vmt_lower": tr("Daily VMT by shortest paths"),
    "counted": tr("Counted AADT"),
    "distance_m": tr("Distance (m)"),
    "model": tr("Model"),
    "turn_m": tr("Cost of a turn (m)"),
    "k": tr("Route choice constant"),
    "counts": tr("Counts used"),
    "mae_fit": tr("Mean error, counts in the fit"),
    "mae": tr("Mean error, counts left out"),
    "median_pct": tr("Median error, left out (%)"),
    "bias_pct": tr("Bias, left out (%)"),
    "err_factor": tr("90% error factor"),
    "feature": tr("Feature id of the count"),
    "est_short": tr("AADT, shortest paths"),
    "est_turn": tr("AADT, with turn costs"),
    "est_prob": tr("AADT, route choice"),
    "est_mean": tr("AADT, mean of the models"),
    # Accuracy checks
    "estimate": tr("Kind of estimate"),
    "method": tr("Method"),
    "band": tr("AADT band"),
    "recorders": tr("Stations tested"),
    "draws": tr("Draws"),
    "error": tr("Mean error (%)"),
    "error_se": tr("Its standard error (%)"),
    "within_10": tr("Within 10% (% of draws)"),
    "wins": tr("Beats the first kind (%)"),
    "bias": tr("Bias (%)"),
    "coverage": tr("Inside the 90% interval (%)"),
    "median_err": tr("Median error (%)"),
    "error_95": tr("95th percentile error (%)"),
    "fhwa_med": tr("FHWA's median error (%)"),
    "fhwa_95": tr("FHWA's 95th percentile (%)"),
    "run": tr("Run"),
    "vmt_true": tr("True VMT"),
    "pcd_ground": tr("Error, ground alone (%)"),
    "pcd_equal": tr("Error, equal weights (%)"),
    "pcd_var": tr("Error, weights by variance (%)"),
    "r_equal": tr("R_pcd, equal weights"),
    "r_var": tr("R_pcd, weights by variance"),
    # Speeds, density and Edie's measures
    "source": tr("Source"),
    "vehicles": tr("Vehicles"),
    "speed_se": tr("Standard error of speed (km/h)"),
    "time_mean": tr("Time-mean speed (km/h)"),
    "track": tr("Track"),
    "time_s": tr("Time (s)"),
    "position_m": tr("Position (m)"),
    "certainty": tr("Certainty of the match"),
    "next_photo": tr("Next photo"),
    "start": tr("Start"),
    "duration_s": tr("Duration (s)"),
    "photos": tr("Vehicles on photos"),
    "video": tr("Vehicles on video"),
    "recorder": tr("Vehicles at the counter"),
    "flow_vph": tr("Flow (veh/h)"),
    "offset_s": tr("Clock offset (s)"),
    "lane": tr("Lane"),
    "pcu": tr("Passenger car units"),
    "pcu_km_ln": tr("Density (pcu/km/lane)"),
    "los": tr("Level of service"),
    "variance": tr("Variance between sections"),
    "needed_m": tr("Length needed (m)"),
    "rel_error": tr("Relative error"),
    "latest": tr("Is the latest"),
    "spent_s": tr("Time spent (s)"),
    "start_s": tr("From (s)"),
    "end_s": tr("To (s)"),
    # Queues, origins and destinations, and parking
    "place": tr("Approach"),
    "arrivals": tr("Arrivals"),
    "departures": tr("Departures"),
    "n_left": tr("Left turns"),
    "n_through": tr("Through movements"),
    "n_right": tr("Right turns"),
    "n_u_turn": tr("U-turns"),
    "n_other": tr("Other movements"),
    "free_s": tr("Free-flow time (s)"),
    "delay_s": tr("Mean delay (s)"),
    "queue_mean": tr("Mean point queue"),
    "queue_max": tr("Longest point queue"),
    "cycle_s": tr("Cycle (s)"),
    "red_s": tr("Red (s)"),
    "green_s": tr("Green and yellow (s)"),
    "seen_mean": tr("Mean queue seen"),
    "seen_max": tr("Longest queue seen"),
    "arrived": tr("Arrived so far"),
    "virtual": tr("Due at the stop line so far"),
    "departed": tr("Departed so far"),
    "queue": tr("Vehicles in the queue"),
    "phase": tr("Phase"),
    "queue_m": tr("Queue length (m)"),
    "origin": tr("Origin"),
    "dest": tr("Destination of the trips"),
    "share": tr("Share of the origin"),
    "travel_s": tr("Travel time (s)"),
    "platoon": tr("Platoon"),
    "matched": tr("Matched vehicles"),
    "lot": tr("Parking lot"),
    "spaces": tr("Spaces"),
    "occupied": tr("Occupied spaces"),
    "free": tr("Free spaces"),
    "used_pct": tr("Occupancy (%)"),
    "seen_pct": tr("In view (%)"),
    **{f"h{hour:02}": f"{hour:02}:00–{hour + 1:02}:00" for hour in range(24)},
}


def result_field(name: str, kind: type) -> QgsField:
    """From QGIS 3.32 with GDAL 3.7, a GeoPackage stores the alias with the field."""
    field = new_field(name, kind)
    field.setAlias(ALIASES.get(name, ""))
    return field


def without_aliases(fields: QgsFields) -> QgsFields:
    """For a format that cannot store them, of which QGIS 3.44 would warn once for each field."""
    plain = QgsFields()
    for field in map(QgsField, fields):
        field.setAlias("")
        plain.append(field)
    return plain


def set_aliases(layer: QgsVectorLayer, names: Iterable[str]) -> None:
    """For those of these result fields that the layer has. An alias that it has already stays."""
    for name in names:
        at = layer.fields().indexOf(name)
        if at >= 0 and name in ALIASES and not layer.attributeAlias(at):
            layer.setFieldAlias(at, ALIASES[name])
    _fit_columns(layer)


def _fit_columns(layer: QgsVectorLayer) -> None:
    """Or the attribute table cuts off both ends of a long alias."""
    config, fields = layer.attributeTableConfig(), layer.fields()
    for at, column in enumerate(config.columns()):
        letters = len(fields.field(column.name).alias()) if column.name in fields.names() else 0
        if column.width < 0 and letters > _LETTERS_THAT_FIT:
            config.setColumnWidth(at, _PIXELS_A_LETTER * (letters + 2))
    layer.setAttributeTableConfig(config)
