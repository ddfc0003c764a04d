"""How large a file of labels may be."""

from fusion_core.errors import LimitError

MOST_MEGABYTES = 20
MOST_LABELS = 50_000
MOST_LINES = 1_000_000
MOST_COLUMNS = 500
MOST_CELLS = 3_000_000
MOST_TIERS = 1000
MOST_VIEWS = 8


def check_size(count: int, most: int, things: str) -> None:
    """Refuse more than the ``most`` of these ``things``."""
    if count > most:
        raise LimitError(f"There are more than {most:,} {things}, the limit. Split the file.")
