"""The rqmc command: the only code that prints or exits."""
