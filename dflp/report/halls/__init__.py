"""How plans in a hall are shown. Start with site.py, which turns rectangles into the shapes of a scene."""
