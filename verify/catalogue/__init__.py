"""The results of five papers, each derived and run."""
