"""Edits in a hall. Start with editing.py."""
