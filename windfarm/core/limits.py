"""The largest inputs accepted. All are well above real use; `docs/deployment.md` lists them."""

from windfarm.core.errors import InputError

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
ARCHIVE_MEMBERS = 5_000
ARCHIVE_NESTING = 2
DOCUMENT_NESTING = 64
XML_ELEMENTS = 2_000_000
ROWS = 3_000_000
CELLS = 60_000_000
WORKBOOK_CELLS = 20_000_000
COLUMNS = 2_000
VERTICES = 200_000
FEATURES = 5_000
TURBINES = 2_000
TURBINE_VARIANTS = 100
CURVE_POINTS = 1_000
WIND_TABLE_CELLS = 200_000
GRID_CELLS = 50_000
MATRIX_CELLS = 1_500
DWELLINGS = 1_000
SCENARIOS = 20
QUEUED_SEARCHES = 50
AUTOSAVE_DAYS = 30
AUTOSAVE_PROJECT_BYTES = 200_000_000
AUTOSAVE_TOTAL_BYTES = 5_000_000_000
SEARCH_SECONDS = 3_600
SEARCH_ITERATIONS = 10_000_000_000
SITE_SPAN_M = 500_000
COORDINATE_M = 50_000_000


def check_limit(what: str, amount: float, limit: int) -> None:
    if amount > limit:
        raise InputError(f"Too many {what}: {amount:,.0f}, where the limit is {limit:,}.")
