"""Limits on the size of input, checked before anything is allocated."""

from dflp.problem.errors import TooLargeError

# The searches' tables grow with the square of the locations. This limits the departments too.
MAX_LOCATIONS = 1000
# This is far beyond any planning horizon, and keeps a slip from filling the memory.
MAX_PERIODS = 1000
# The most entries in one table, such as periods x locations x locations. At 8 bytes each, that is 240 MB.
MAX_ENTRIES = 30_000_000
# The cells of a grid floor, including the blocked ones.
MAX_FLOOR_CELLS = 10_000

# The hall search has been measured up to this many departments.
MAX_HALL_DEPARTMENTS = 300
# Every department is checked against every obstacle and aisle, in each step of the search.
MAX_OBSTACLES = 200
# Only machines are checked against the pillars. A large hall has several hundred.
MAX_PILLARS = 500
# The MIP has a binary for each zone of a department.
MAX_ZONES = 50
# This leaves a name for every obstacle, aisle and pillar, and many for zones.
MAX_HALL_NAMES = 2000
# Periods times departments in a hall. The linear program that refines a plan has columns for each.
MAX_RECTANGLES = 3000
# A shorter side of a hall suggests a wrong unit.
MIN_HALL_SIDE = 1e-3
# So does a longer one.
MAX_HALL_SIDE = 1e9

# A file is read into memory whole.
MAX_FILE_BYTES = 256 * 2**20
# One CSV file. Its cells take many times its size once they are parsed.
MAX_SHEET_BYTES = 64 * 2**20
# A workbook is a zip archive, so a small file can unpack to any size.
MAX_UNPACKED_BYTES = 256 * 2**20
# Rows times columns of a sheet. One stray cell far away makes that large.
MAX_SHEET_CELLS = 10_000_000
# The rows of a sheet, each of which is looked at in Python.
MAX_SHEET_ROWS = 500_000
# This allows a sheet for each period, and some for the other tables.
MAX_SHEETS = 1100
# The depth of lists and objects in JSON. Deeper nesting could exhaust the parser's stack.
MAX_NESTING = 32

# Each thread has tables of its own.
MAX_THREADS = 256
# A result holds a summary of each run.
MAX_RUNS = 10_000
# A sum of a few whole costs must still fit 64 bits.
MAX_INTEGER_COST = 2**60
# The square of a fractional cost must still fit a float.
MAX_FRACTIONAL_COST = 1e100


def check_limit(what: str, count: float, limit: float) -> None:
    if count > limit:
        shown = f"{count:,}" if count < 10**30 else "over 10^30"
        raise TooLargeError(f"too many {what}: {shown}; the limit is {limit:,}")


def check_size(departments: int, locations: int, periods: int) -> None:
    check_limit("departments", departments, MAX_LOCATIONS)
    check_limit("locations", locations, MAX_LOCATIONS)
    check_limit("periods", periods, MAX_PERIODS)
    check_limit("table entries (periods x locations x locations)", periods * locations**2, MAX_ENTRIES)


def check_hall_size(periods: int, departments: int) -> None:
    check_limit("departments in a hall", departments, MAX_HALL_DEPARTMENTS)
    check_limit("periods", periods, MAX_PERIODS)
    check_limit("rectangles (periods x departments)", periods * departments, MAX_RECTANGLES)
