"""Files as bytes and text, whatever they hold: size limits, encodings, JSON, and writes that lose nothing.

Start with text.py for reading. Every write goes through atomic.py.
"""
