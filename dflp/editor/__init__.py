"""The editor in the browser. It has no rule and no cost of its own, but asks the problem, the accounts and the scene.

Start with work.py, which carries out what the page asks for. view.py makes what the page shows, and server.py joins the
two to the page, whose modules are in page/. docs/editor.md is the manual.
"""
