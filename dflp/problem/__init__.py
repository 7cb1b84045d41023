"""The problem and its vocabulary. Imports nothing from the rest of dflp."""
