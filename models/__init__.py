"""The methods that prove: the MIP in mip/, the dynamic program in dp/, and the lower bounds in bounds/.

Start with dp/, the simplest. sizes.py says what is too large for the first two, without loading either.
"""
