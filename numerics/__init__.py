"""Runs real point sets, randomizations and estimators. Does no algebra."""
