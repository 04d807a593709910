"""Where the workflow's files are. The wheel carries the checkout's own, so there is one source."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_PACKED = PACKAGE / "_bundle"

CHECKOUT = None if _PACKED.is_dir() else PACKAGE.parents[1]
ROOT = CHECKOUT or _PACKED
SNAKEFILE = ROOT / "Snakefile"
DEFAULT_PROFILE = ROOT / "profiles" / "default"
DEFAULT_CONFIG = Path("config/config.yaml")
#: The file that says which runs, settings and code the workflow drew a folder's report from.
REPORT_KEY = ".report-key"
