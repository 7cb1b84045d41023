"""Reads plants from workbooks and CSV files, as people really save them. docs/formats.md gives the rules."""
