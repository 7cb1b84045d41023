"""Plans and tables for people: text, plots, the HTML page, the workbook and DXF. Nothing here solves.

Start with scene.py, since every drawing is made from a scene. page.py writes the report: accounts.py has its figures,
and wording.py its sentences. kinds.py picks the code in locations/ or in halls/. study_plots.py draws campaigns.
"""
