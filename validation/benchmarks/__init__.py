"""The measurements in the docs. Run `python -m dflp.validation.benchmarks --help`.

Start with __main__.py, which lists the studies.
"""
