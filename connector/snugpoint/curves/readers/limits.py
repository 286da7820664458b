"""The sizes past which a file is refused, and the checks for them."""

import io
import zipfile

from snugpoint.errors import CurveFileError

MOST_FILE_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_SAMPLES = 1_000_000
MOST_CELLS = 10_000_000
MOST_COLUMNS = 1000


def check_samples(count: int) -> None:
    if count > MOST_SAMPLES:
        raise CurveFileError(f"over {MOST_SAMPLES:,} samples, which is the limit for one curve")


def zip_members(content: bytes) -> list[str]:
    """The names in an archive. There are none in any other file, or in a damaged archive."""
    if not content.startswith(b"PK"):
        return []
    try:
        return zipfile.ZipFile(io.BytesIO(content)).namelist()
    except Exception:  # zipfile meets damage with many kinds of error
        return []
