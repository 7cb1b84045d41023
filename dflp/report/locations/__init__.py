"""How plans of equal locations are shown. Start with site.py, which gives each location a cell of a grid."""
