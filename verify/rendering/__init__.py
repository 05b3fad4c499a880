"""Results as text, pages, plots and JUnit files. Nothing here prints."""
