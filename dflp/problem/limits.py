"""Limits on the size of input, checked before anything is allocated."""

from dflp.problem.errors import TooLargeError

MAX_LOCATIONS = 1000  # and so departments
MAX_PERIODS = 1000
MAX_ENTRIES = 30_000_000  # periods x locations^2, and the entries of a move table
MAX_FLOOR_CELLS = 10_000  # blocked cells included
MAX_HALL_DEPARTMENTS = 300
MAX_OBSTACLES = 200
MAX_RECTANGLES = 3000  # periods x departments, in a hall
MIN_HALL_SIDE = 1e-3
MAX_HALL_SIDE = 1e9
MAX_FILE_BYTES = 256 * 2**20
MAX_SHEET_BYTES = 64 * 2**20  # one CSV file
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_SHEET_CELLS = 10_000_000
MAX_SHEET_ROWS = 500_000
MAX_SHEETS = 1100  # one for each period, and the rest
MAX_NESTING = 32
MAX_THREADS = 256
MAX_RUNS = 10_000
MAX_INTEGER_COST = 2**60  # leaves 64-bit sums of a few costs room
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
