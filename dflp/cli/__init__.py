"""The command line. Commands import what they need when they run, so that --help is quick.

Start with app.py, which lists the commands. main.py turns errors into messages and exit codes.
"""
