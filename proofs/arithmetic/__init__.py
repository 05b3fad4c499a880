"""The numbers that derivations run in: rationals, closed forms and Arb balls."""
