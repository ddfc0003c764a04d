"""The Compare page's own parts."""

from pathlib import Path

STYLE = Path(__file__).with_name("compare.css")
