"""Plans and tables for people: text, plots, the HTML page and the workbook. Nothing here solves.

Start with page.py. accounts.py has its figures, wording.py its sentences, and picture.py its floors, which plots.py
draws too. study_plots.py draws campaigns.
"""
