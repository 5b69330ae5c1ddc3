"""Build the Pyomo model of a superstructure (`build.py`), and compile it (`compile.py`)."""
