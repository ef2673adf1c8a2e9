"""Montana DOT's layer, in feet, against its own section lengths."""

from support import SHARED
from support.headless import run


def estimate():
    return run(
        "aadt:estimate",
        ROADS=SHARED / "roads/montana/mdt_aadt_2023.shp",
        ID_FIELD="SITE_ID",
        YEAR=2023,
        AADT_FIELD="TYC_AADT",
        AADT_YEAR_FIELD="YEAR",
    )


def report(folder):
    outcome = estimate()
    published = sum(row["TYC_AADT"] * row["SEC_LNT_MI"] for row in outcome.rows)
    ours = outcome.outputs["VMT"]
    print(f"Montana 2023: {ours:,.0f} vehicle-miles a day from the geometry,")
    print(f"{published:,.0f} from the agency's section lengths ({ours / published - 1:+.2%}).")
