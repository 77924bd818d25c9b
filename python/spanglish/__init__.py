"""Convert, lint and add up the OpenTelemetry traces of LLM apps and agents.

Each function takes a path, a list of paths or bytes, in any form that the `spanglish` command reads. The keywords are named
after the command's flags. The work is done in Rust, without the GIL.
"""

from ._errors import Error, SpanglishWarning
from ._findings import Finding, Findings
from ._functions import convert, detect, lint, stats
from ._native import VERSION as __version__
from ._options import ConvertOptions, InputOptions

__all__ = [
    "ConvertOptions",
    "Error",
    "Finding",
    "Findings",
    "InputOptions",
    "SpanglishWarning",
    "__version__",
    "convert",
    "detect",
    "lint",
    "stats",
]
