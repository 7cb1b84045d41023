"""The example, generated instances, and the catalogue of published instances and costs. No method reads it.

Start with `read` in lookup.py, which turns a name or a path into an instance.
"""
