"""The peak memory of a fresh Python process and of its workers."""

import sys
from collections.abc import Sequence

# A child's peak starts at its parent's size, so a small process starts the command.
_PROBE = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:]).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def probed(arguments: Sequence[str]) -> list[str]:
    """A command that runs Python with these arguments, and prints the peak as its last line."""
    return [sys.executable, "-c", _PROBE, sys.executable, *arguments]


def peak_megabytes(last_line: str) -> float:
    return int(last_line) / (1e6 if sys.platform == "darwin" else 1e3)
