"""Where the tests' own files are."""

from pathlib import Path

FIXTURES = Path(__file__).parents[1] / "fixtures"
