"""Build the Pyomo model of a superstructure (`build.py`), and compile it (`compile.py`)."""

import sys


def _import_pyomo_lightly() -> None:
    """Import Pyomo without `scipy.stats`, which takes half a second and which no model needs.

    Pyomo imports that at once if it finds SciPy loaded, and otherwise when it has a use for it.
    """
    import scipy

    del sys.modules["scipy"]
    try:
        import pyomo.common.dependencies  # noqa: F401
    finally:
        sys.modules["scipy"] = scipy


if "pyomo" not in sys.modules:
    _import_pyomo_lightly()
