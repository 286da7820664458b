"""plotly's script, from the installed package."""

import importlib.util
from pathlib import Path


def plotly_script() -> bytes:
    """Found without importing plotly, which would cost time and memory for nothing."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()
