"""The measurements in the docs. Run `python -m dflp.validation.benchmarks --help`."""
