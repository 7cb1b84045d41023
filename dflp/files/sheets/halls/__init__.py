"""A hall's spreadsheets. Start with assembly.py, which takes its steps from the plant's own assembly."""
