"""Plans and tables for people: text, plots, the HTML page and the workbook."""
