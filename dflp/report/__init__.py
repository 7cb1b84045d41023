"""Plans and tables for people: text, plots, the HTML page and the workbook. Nothing here solves.

Start with drawing.py, which places the cells for all of them, then page.py. study_plots.py draws campaigns.
"""
