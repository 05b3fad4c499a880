"""Is an implementation the design that it claims to be?"""
