"""Point sets from files, as programs and people really save them."""
