"""Decides on evidence what each table is for, and keeps the reason. Where two readings remain, it has a question.

Start with deciding.py. words.py weighs titles, and figures.py what the tables hold.
"""
